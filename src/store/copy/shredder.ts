import type { Batch } from './batch.js';
import { MAX_COLUMNS, NOT_COPIED, type Layout } from './layout.js';

/**
 * The longest value that is copied, since DuckDB holds 2,048 values in memory at once. A property with a longer value is
 * read from Postgres.
 */
const MAX_VALUE_BYTES = 8192;

const [QUOTE, BACKSLASH, POINT, MINUS] = [0x22, 0x5c, 0x2e, 0x2d];
const [ZERO, NINE, LETTER_T, LETTER_F, LETTER_N] = [0x30, 0x39, 0x74, 0x66, 0x6e];
const [OPEN_BRACE, CLOSE_BRACE, OPEN_BRACKET, CLOSE_BRACKET] = [0x7b, 0x7d, 0x5b, 0x5d];

/** The layout's name for each of the kinds that are numbered on the next line. `TOO_LONG` has null. */
const KIND_NAMES = ['integer', 'decimal', 'number', 'boolean', 'string', 'composite', null] as const;
const [INTEGER, DECIMAL, NUMBER, BOOLEAN, STRING, COMPOSITE, TOO_LONG, NULL] = [0, 1, 2, 3, 4, 5, 6, 7];
/** Stands for the column of a kind of value that the layout has not been asked about yet. */
const UNASSIGNED = -2;
/** The factor that converts a decimal's digits to millionths, indexed by the number of digits after its point. */
const SCALES = [1e6, 1e5, 1e4, 1e3, 100, 10, 1];

/** What is cached about one property name. */
interface Key {
  /** The name as it appears in JSON, with its quotes. */
  json: Uint8Array;
  name: string;
  /** The property's column in the layout, indexed by kind of value. */
  columns: Int32Array;
  /** The key that followed this one last time. It is tried first, since rows mostly have the same keys. */
  next: Key | undefined;
}

/**
 * Shreds JSON properties: parses jsonb's text as bytes, and puts each property in a typed column. One shredder serves
 * one group of rows, such as the events of one name. A number that no column type holds exactly is kept as text.
 *
 * On 1M wide events and one thread, a median by level took 14 ms from shredded columns, 116 ms from DuckDB's JSON and
 * 428 ms from VARIANT. Loading took 4.7, 8.4 and 12.8 s respectively, and an event took 33, 103 and 33 bytes.
 */
export class Shredder {
  private keys = new Map<string, Key>();
  /** The head of the chain of expected keys: its `next` is the first key of the previous row. */
  private first: Pick<Key, 'next'> = { next: undefined };
  /** The kind of the value that `endOfValue` parsed last. The next two fields describe the same value. */
  private kind = NULL;
  /** An integer's value, or a decimal's value in millionths. */
  private units = 0;
  private hasEscapes = false;

  constructor(
    private readonly layout: Layout,
    readonly group: string,
  ) {}

  /**
   * Parses the object in `input`, which must be spaced as Postgres writes it (`{"key": value, ...}`), and sets its
   * values in the batch's last row. The layout's column 0 is the batch's column `firstColumn`.
   */
  shred(input: Buffer, start: number, end: number, batch: Batch, firstColumn: number): void {
    if (input[start] !== OPEN_BRACE) return;
    for (let at = start + 1, previous = this.first; at < end - 1;) {
      const key =
        previous.next && hasBytesAt(input, at, previous.next.json) ? previous.next : this.keyAt(input, at);
      previous.next = key;
      previous = key;
      const valueStart = at + key.json.length + 2;
      const valueEnd = this.endOfValue(input, valueStart);
      at = valueEnd + 2;
      if (this.kind === NULL) continue;

      const kind = valueEnd - valueStart > MAX_VALUE_BYTES ? TOO_LONG : this.kind;
      if (key.columns[kind] === UNASSIGNED)
        key.columns[kind] = this.layout.columnFor(this.group, key.name, KIND_NAMES[kind] ?? null);
      if (key.columns[kind] !== NOT_COPIED)
        this.setValue(input, valueStart, valueEnd, batch, firstColumn + key.columns[kind]!);
    }
  }

  private setValue(input: Buffer, start: number, end: number, batch: Batch, column: number): void {
    const { kind, units } = this;
    if (kind === INTEGER || kind === DECIMAL)
      batch.setInt64(column, kind === INTEGER ? 'BIGINT' : 'DECIMAL', Math.floor(units / 2 ** 32), units | 0);
    else if (kind === BOOLEAN) batch.setInt32(column, 'INTEGER', input[start] === LETTER_T ? 1 : 0);
    else if (kind !== STRING) batch.setText(column, input, start, end);
    else if (!this.hasEscapes) batch.setText(column, input, start + 1, end - 1);
    else batch.setText(column, Buffer.from(JSON.parse(input.toString('utf8', start, end)) as string));
  }

  /** Parses the JSON value at `start`, records its `kind`, and returns the offset just after it. */
  private endOfValue(input: Buffer, start: number): number {
    const first = input[start]!;
    if (first === QUOTE) {
      this.kind = STRING;
      return this.endOfString(input, start);
    }
    if (first === MINUS || first <= NINE) return this.endOfNumber(input, start);
    if (first === LETTER_T || first === LETTER_F || first === LETTER_N) {
      this.kind = first === LETTER_N ? NULL : BOOLEAN;
      return start + (first === LETTER_F ? 5 : 4);
    }
    let at = start;
    for (let depth = 0; at === start || depth > 0;) {
      const byte = input[at];
      if (byte === OPEN_BRACE || byte === OPEN_BRACKET) depth++;
      if (byte === CLOSE_BRACE || byte === CLOSE_BRACKET) depth--;
      at = byte === QUOTE ? this.endOfString(input, at) : at + 1;
    }
    this.kind = COMPOSITE;
    return at;
  }

  private endOfString(input: Buffer, start: number): number {
    this.hasEscapes = false;
    let at = start + 1;
    for (let byte = input[at]; byte !== QUOTE; byte = input[++at]) {
      if (byte !== BACKSLASH) continue;
      this.hasEscapes = true;
      at++;
    }
    return at + 1;
  }

  /**
   * Parses a number into `kind` and `units`, and returns the offset just after it. An `INTEGER` or a `DECIMAL` has at
   * most 15 digits, so a double holds its units exactly.
   */
  private endOfNumber(input: Buffer, start: number): number {
    const sign = input[start] === MINUS ? -1 : 1;
    const first = sign < 0 ? start + 1 : start;
    let at = first;
    let digits = 0;
    while (isDigit(input[at]!)) digits = 10 * digits + (input[at++]! - ZERO);
    const point = at;
    if (input[at] !== POINT) {
      this.kind = at - first <= 12 ? INTEGER : NUMBER;
      this.units = sign * digits;
      return at;
    }
    for (at++; isDigit(input[at]!);) digits = 10 * digits + (input[at++]! - ZERO);
    this.kind = point - first <= 9 && at - point <= 7 && input[at - 1] !== ZERO ? DECIMAL : NUMBER;
    if (this.kind === DECIMAL) this.units = sign * digits * SCALES[at - point - 1]!;
    return at;
  }

  /** Parses the property name at `start`, and returns its entry in the cache, adding one if it is new. */
  private keyAt(input: Buffer, start: number): Key {
    const json = input.toString('utf8', start, this.endOfString(input, start));
    const known = this.keys.get(json);
    if (known) return known;
    const columns = new Int32Array(KIND_NAMES.length).fill(UNASSIGNED);
    const key = {
      json: new TextEncoder().encode(json),
      name: JSON.parse(json) as string,
      columns,
      next: undefined,
    };
    // The cache is emptied when it gets large, or a game that generates its property names would fill the memory.
    if (this.keys.size > 4 * MAX_COLUMNS)
      [this.keys, this.first] = [new Map<string, Key>(), { next: undefined }];
    this.keys.set(json, key);
    return key;
  }
}

function isDigit(byte: number): boolean {
  return byte >= ZERO && byte <= NINE;
}

function hasBytesAt(input: Buffer, start: number, bytes: Uint8Array): boolean {
  for (let index = 0; index < bytes.length; index++) if (input[start + index] !== bytes[index]) return false;
  return true;
}
