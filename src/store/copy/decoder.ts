import { MS_PER_DAY } from '../../analytics/calendar.js';
import { Batch } from './batch.js';
import { Dictionary, highHash, lowHash } from './dictionary.js';
import type { Layout } from './layout.js';
import { Shredder } from './shredder.js';

/** 2000-01-01 in days since 1970. Postgres's binary dates and timestamps count from that day. */
const POSTGRES_EPOCH_DAY = 10_957;

/**
 * How to decode a field of a Postgres row. A `player` id becomes an integer code, an `id` becomes a 64-bit hash, and a
 * `time` becomes milliseconds since 1970. An event's `name` is text that also groups the rows. `properties` must come
 * last, and takes as many columns as it needs.
 */
export type FieldType =
  'player' | 'id' | 'name' | 'text' | 'boolean' | 'integer' | 'double' | 'date' | 'time' | 'properties';

/** The decoding state for the rows of one event name, or for all the rows of a table that has no `name` field. */
interface Group {
  shredder: Shredder;
  batch: Batch | undefined;
  /** The previous batch, which is reused once it has been cleared. New batches would keep the garbage collector busy. */
  spare: Batch | undefined;
}

/**
 * Decodes the rows of Postgres's binary COPY into columnar batches for DuckDB. Each event name has its own batches, so
 * that a query reads only the row groups of the events that it names.
 */
export class Decoder {
  rows = 0;
  /** The offset of each field of the current row, and its length, which is -1 for NULL. */
  private readonly starts: Int32Array;
  private readonly lengths: Int32Array;
  private readonly nameField: number;
  private readonly names = new Dictionary();
  private readonly groups: Group[] = [];
  /** The groups that currently have a batch. */
  private readonly filling = new Set<Group>();
  private filled: Batch[] = [];

  constructor(
    private readonly fields: readonly FieldType[],
    private readonly layout: Layout,
    private readonly players: Dictionary,
  ) {
    this.starts = new Int32Array(fields.length);
    this.lengths = new Int32Array(fields.length);
    this.nameField = fields.indexOf('name');
  }

  /**
   * Removes and returns the batches that are full, and also the partly filled ones if those take over `maxBytes` in all.
   * The caller should clear each batch after use, so that it can be reused.
   */
  takeBatches(maxBytes: number): Batch[] {
    let bytes = 0;
    for (const { batch, spare } of this.filling) bytes += batch!.bytes + (spare?.bytes ?? 0);
    if (bytes <= maxBytes) return this.filled.splice(0);

    for (const group of [...this.filling].sort((a, b) => (a.shredder.group < b.shredder.group ? -1 : 1))) {
      if (group.batch!.rows > 0) this.filled.push(group.batch!);
      group.batch = group.spare = undefined;
    }
    this.filling.clear();
    return this.filled.splice(0);
  }

  /** Decodes one row of COPY data into its group's batch. */
  readonly addRow = (input: Buffer): void => {
    this.findFields(input);
    const { fields, starts, lengths } = this;
    const group = this.groupOf(input);
    if (!group.batch) this.filling.add(group);
    const batch = (group.batch ??= new Batch());
    batch.addRow();
    for (let field = 0; field < fields.length; field++) {
      if (lengths[field]! < 0) continue;
      const start = starts[field]!;
      const end = start + lengths[field]!;
      switch (fields[field]!) {
        case 'player':
          batch.setInt32(field, 'INTEGER', this.players.codeOf(input, start, end));
          break;
        case 'id':
          batch.setInt64(field, 'BIGINT', highHash(input, start, end), lowHash(input, start, end));
          break;
        case 'name':
        case 'text':
          batch.setText(field, input, start, end);
          break;
        case 'boolean':
          batch.setInt32(field, 'INTEGER', input[start]!);
          break;
        case 'integer':
          batch.setInt32(field, 'INTEGER', int32At(input, start));
          break;
        case 'double':
          batch.setDouble(field, input.readDoubleBE(start));
          break;
        case 'date':
          batch.setInt32(field, 'DATE', int32At(input, start) + POSTGRES_EPOCH_DAY);
          break;
        case 'time':
          batch.setDouble(
            field,
            Math.round((int32At(input, start) * 2 ** 32 + (int32At(input, start + 4) >>> 0)) / 1000) +
              POSTGRES_EPOCH_DAY * MS_PER_DAY,
          );
          break;
        case 'properties':
          // A jsonb value has a byte for its version, and then its text.
          group.shredder.shred(input, start + 1, end, batch, field);
      }
    }
    this.rows++;
    if (!batch.isFull) return;
    this.filled.push(batch);
    [group.batch, group.spare] = [group.spare?.rows === 0 ? group.spare : new Batch(), batch];
  };

  /** Fills `starts` and `lengths`. A row is a 2-byte count of fields, and then each field's 4-byte length and its bytes. */
  private findFields(input: Buffer): void {
    const { starts, lengths } = this;
    for (let field = 0, at = 2; field < starts.length; field++) {
      const length = (lengths[field] = int32At(input, at));
      starts[field] = at += 4;
      if (length > 0) at += length;
    }
  }

  private groupOf(input: Buffer): Group {
    const start = this.nameField < 0 ? 0 : this.starts[this.nameField]!;
    const end = this.nameField < 0 ? 0 : start + this.lengths[this.nameField]!;
    return (this.groups[this.names.codeOf(input, start, end)] ??= {
      shredder: new Shredder(this.layout, input.toString('utf8', start, end)),
      batch: undefined,
      spare: undefined,
    });
  }
}

/** Reads a big-endian signed 32-bit integer. */
function int32At(input: Buffer, at: number): number {
  return (input[at]! << 24) | (input[at + 1]! << 16) | (input[at + 2]! << 8) | input[at + 3]!;
}
