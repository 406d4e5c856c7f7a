export type Append = (bytes: Uint8Array) => Promise<void>;

/** Where an export is kept. Paths are relative, with `/`, and of characters that need no escaping. */
export interface Destination {
  /** Undefined if there is no such file. */
  read(path: string): Promise<string | undefined>;
  /** Replaces a file with all that `fill` appends, or not at all. */
  write(path: string, fill: (append: Append) => Promise<void>): Promise<void>;
  remove(path: string): Promise<void>;
  /** Every file under a folder. */
  list(folder: string): Promise<string[]>;
}
