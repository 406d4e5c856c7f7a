import type { Entry } from './files/input-file.js';

const SAMPLE_ROWS = 10_000;
const KEPT_RECORDS = 5;

/** Stops an import after its first rows, and keeps what a preview shows of them, even if the import is then refused. */
export class Sample {
  /** The number of rows or JSON values that were read. */
  rows = 0;
  /** Whether there were more rows, which were not read. */
  isCut = false;
  /** The importer's fields, such as `player` and `time`. */
  fields: readonly string[] = [];
  /** The names of the files' columns. */
  readonly headers = new Set<string>();
  /** The column that was taken for each field. */
  readonly columns: Partial<Record<string, string>> = {};
  /** The first valid records. */
  readonly records: unknown[] = [];

  /** Returns as many of the next entries as the sample has room for. */
  take(entries: Entry[]): Entry[] {
    const taken = entries.slice(0, SAMPLE_ROWS - this.rows);
    this.rows += taken.length;
    this.isCut ||= taken.length < entries.length;
    return taken;
  }

  keep(records: readonly unknown[]): void {
    this.records.push(...records.slice(0, KEPT_RECORDS - this.records.length));
  }
}
