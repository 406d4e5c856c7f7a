import type { Json } from '../entities/json.js';
import { withoutCredentials } from './credentials.js';
import type { Entry } from './files/input-file.js';
import { RecordError, type RejectionRecord } from './records.js';

/** The result of reading some entries: valid records, rejections, and a count of records left out on purpose. */
export interface RecordBatch<Row> {
  records: Row[];
  rejections: RejectionRecord[];
  skipped: number;
}

/** The size of each part of a batch at some moment, to which `rewind` can return. */
type Checkpoint = [records: number, rejections: number, skipped: number];

/** Collects the outcome of each record of a source: accepted, rejected or skipped. */
export class Outcomes<Row> {
  private batch: RecordBatch<Row> = { records: [], rejections: [], skipped: 0 };

  constructor(
    private readonly source: string,
    private readonly warn: (warning: string) => void,
  ) {}

  accept(record: Row): void {
    this.batch.records.push(record);
  }

  skip(): void {
    this.batch.skipped++;
  }

  /** Runs `make`. If it throws a `RecordError`, rejects the entry, or only `part` if the entry has several records. */
  attempt(entry: Entry, make: () => void, part?: Json): void {
    try {
      make();
    } catch (error) {
      if (!(error instanceof RecordError)) throw error;
      this.reject(entry, error.message, part);
    }
  }

  reject({ line, item, text, isUnterminated }: Entry, reason: string, part?: Json): void {
    if (isUnterminated && part === undefined)
      this.warn(`The file may be truncated: its last line, ${line}, is unfinished and can't be read.`);
    this.batch.rejections.push({
      source: this.source,
      line,
      reason: item === undefined ? reason : `Item ${item}: ${reason}`,
      content: withoutCredentials(part === undefined ? text : JSON.stringify(part)),
    });
  }

  checkpoint(): Checkpoint {
    return [this.batch.records.length, this.batch.rejections.length, this.batch.skipped];
  }

  /** Discards the outcomes since a checkpoint, so that an entry can be read again. */
  rewind(checkpoint: Checkpoint): void {
    [this.batch.records.length, this.batch.rejections.length, this.batch.skipped] = checkpoint;
  }

  /** Returns the batch collected so far, and starts a new one. */
  take(): RecordBatch<Row> {
    const taken = this.batch;
    this.batch = { records: [], rejections: [], skipped: 0 };
    return taken;
  }
}
