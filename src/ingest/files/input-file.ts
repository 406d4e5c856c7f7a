import type { Json } from '../../entities/json.js';
import type { JsonText } from './json-texts.js';

/** One row of a table, or one JSON value. */
export interface Entry extends JsonText {
  /** The JSON value, or for a table the row's cells. Undefined if the entry has a `parseError`. */
  value: Json | undefined;
}

/** An opened file, which yields entries whatever its encoding, compression and format. */
export interface InputFile {
  /** Set for delimited text such as CSV, and for a workbook's sheet. Undefined for JSON and Parquet, whose values already have types. */
  table: { columns: string[]; delimiter: string } | undefined;
  /** Whether Comeback's own export wrote the file. Its text values are then never converted to other types. */
  isExport?: boolean;
  warning: string | undefined;
  /** Reads the file from its start, as often as it is called. */
  entries(onProgress?: (bytes: number) => void): AsyncIterable<Entry[]>;
}
