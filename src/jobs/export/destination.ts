/** Adds bytes to the end of the file that is being written. */
export type Append = (bytes: Uint8Array) => Promise<void>;

/** Where an export is kept: a folder or a bucket. Paths are relative, use `/`, and have no characters to escape. */
export interface Destination {
  /** Returns a file's text, or undefined if there is no such file. */
  read(path: string): Promise<string | undefined>;
  /** Creates or replaces a file, atomically, with the bytes that `fill` appends. */
  write(path: string, fill: (append: Append) => Promise<void>): Promise<void>;
  remove(path: string): Promise<void>;
  /** Returns the path of every file under a folder, at any depth. */
  list(folder: string): Promise<string[]>;
}
