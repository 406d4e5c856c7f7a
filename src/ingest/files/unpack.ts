import type { ListedFile } from './list-files.js';

/** The user's options for opening files. */
export interface FileOptions {
  encoding?: string | undefined;
  /** The sheet of a workbook to read, by name. */
  sheet?: string | undefined;
  /** The most that one archive may unpack to. */
  maxUnpackedBytes?: number | undefined;
}

/** A data file, which may have come out of an archive. */
export interface SourceFile {
  /** What messages call the file. */
  name: string;
  /** Where the file can be read, until the next one is asked for. */
  path: string;
  /** Converts a position in this file to the number of bytes of the listed file that are done. */
  progress: (bytes: number) => number;
}

/** Yields the data files that a listed file holds, one at a time. Throws an `InputError` if it can't go on. */
export async function* unpack(
  { path }: ListedFile,
  _options: FileOptions,
  _warn: (warning: string) => void,
): AsyncGenerator<SourceFile> {
  yield await Promise.resolve({ name: path, path, progress: (bytes: number) => bytes });
}
