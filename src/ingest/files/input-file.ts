import type { Json } from '../../entities/json.js';
import type { JsonText } from './json-texts.js';

/** One row of a table, or one JSON value. */
export interface Entry extends JsonText {
  /** The value, or for a table the row's cells. Undefined where there is a `fault`. */
  value: Json | undefined;
}

/** The one reader of files: whatever the encoding, compression and layout, it gives entries. */
export interface InputFile {
  /** Set for a table, and not for JSON or Parquet, whose values have types. */
  table: { columns: string[]; delimiter: string } | undefined;
  /** Comeback wrote it, so that its text is meant as text. */
  isExport?: boolean;
  warning: string | undefined;
  /** Reads the file from its start, as often as it is called. */
  entries(onProgress?: (bytes: number) => void): AsyncIterable<Entry[]>;
}
