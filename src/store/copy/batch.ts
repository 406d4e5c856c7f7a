/** The types in which values are passed to DuckDB, each with the number of 32-bit words that one value takes. */
export const WORDS_PER_VALUE = { INTEGER: 1, DATE: 1, BIGINT: 2, DECIMAL: 2, DOUBLE: 2, VARCHAR: 4 } as const;
export type VectorType = keyof typeof WORDS_PER_VALUE;

/** DuckDB stores a string of up to this many bytes inline in its vector, after a 4-byte length. */
export const INLINE_BYTES = 12;

/** The number of rows in a row group of the columnar copy. A row group is the unit that DuckDB compresses and skips. */
export const ROW_GROUP_ROWS = 61_440;
/** A batch is full once its long strings take this many bytes, since DuckDB holds all of a chunk's in memory at once. */
const MAX_LONG_BYTES = 16 << 20;

/** One column of a batch, laid out as in DuckDB's C API. `words`, `bytes` and `doubles` are views of the same memory. */
export class Vector {
  readonly words: Int32Array;
  readonly bytes: Uint8Array;
  readonly doubles: Float64Array;
  /** For each row, 1 if it has a value and 0 if it is NULL. */
  readonly isSet: Uint8Array;

  constructor(
    readonly type: VectorType,
    capacity: number,
    values?: Vector,
  ) {
    this.words = new Int32Array(capacity * WORDS_PER_VALUE[type]);
    this.bytes = new Uint8Array(this.words.buffer);
    this.doubles = new Float64Array(this.words.buffer);
    this.isSet = new Uint8Array(capacity);
    if (!values) return;
    this.words.set(values.words);
    this.isSet.set(values.isSet);
  }
}

/** A columnar buffer of rows to be passed to DuckDB. Call `addRow`, and then the `set` methods to fill that row. */
export class Batch {
  rows = 0;
  /** The vector of each column, which is undefined until the column gets its first value. */
  readonly vectors: (Vector | undefined)[] = [];
  /** The bytes of the strings that are too long to be inline. Their vector holds their length and their offset here. */
  longTexts = Buffer.alloc(0);
  private longBytes = 0;
  /** The number of rows that the vectors have room for. Doubling it 11 times gives exactly `ROW_GROUP_ROWS`. */
  private capacity = 30;
  private bytesPerRow = 0;

  get bytes(): number {
    return this.capacity * this.bytesPerRow + this.longTexts.length;
  }

  get isFull(): boolean {
    return this.rows === ROW_GROUP_ROWS || this.longBytes >= MAX_LONG_BYTES;
  }

  addRow(): void {
    if (this.rows++ < this.capacity) return;
    this.capacity *= 2;
    this.vectors.forEach((vector, column) => {
      if (vector) this.vectors[column] = new Vector(vector.type, this.capacity, vector);
    });
  }

  /** Empties the batch, but keeps its memory for the next rows. */
  clear(): void {
    this.rows = this.longBytes = 0;
    this.vectors.forEach((vector) => {
      vector?.words.fill(0);
      vector?.isSet.fill(0);
    });
  }

  setInt32(column: number, type: 'INTEGER' | 'DATE', value: number): void {
    this.vectorFor(column, type).words[this.rows - 1] = value;
  }

  /** Sets a 64-bit value from its two 32-bit halves. A decimal is given in millionths. */
  setInt64(column: number, type: 'BIGINT' | 'DECIMAL', high: number, low: number): void {
    const { words } = this.vectorFor(column, type);
    words[2 * this.rows - 2] = low;
    words[2 * this.rows - 1] = high;
  }

  setDouble(column: number, value: number): void {
    this.vectorFor(column, 'DOUBLE').doubles[this.rows - 1] = value;
  }

  /** Sets a string from a range of bytes, which must be valid UTF-8. */
  setText(column: number, input: Uint8Array, start = 0, end = input.length): void {
    const { words, bytes } = this.vectorFor(column, 'VARCHAR');
    const word = 4 * (this.rows - 1);
    const length = end - start;
    words[word] = length;
    if (length <= INLINE_BYTES) {
      for (let from = start, to = 4 * word + 4; from < end;) bytes[to++] = input[from++]!;
      return;
    }
    if (this.longBytes + length > this.longTexts.length)
      this.longTexts = Buffer.concat([this.longTexts], 2 * (this.longBytes + length));
    const { longTexts } = this;
    words[word + 1] = this.longBytes;
    for (let from = start, to = this.longBytes; from < end;) longTexts[to++] = input[from++]!;
    this.longBytes += length;
  }

  /** Returns a column's vector, creating it if necessary, and marks the last row as not NULL in it. */
  private vectorFor(column: number, type: VectorType): Vector {
    let vector = this.vectors[column];
    if (!vector) {
      vector = this.vectors[column] = new Vector(type, this.capacity);
      this.bytesPerRow += 4 * WORDS_PER_VALUE[type] + 1;
    }
    vector.isSet[this.rows - 1] = 1;
    return vector;
  }
}
