import type { Batch } from './batch.js';
import { MAX_COLUMNS, NOT_COPIED, type Layout } from './layout.js';

/** A property with a longer value is read from Postgres. DuckDB holds 2,048 values in memory at once. */
const MAX_VALUE_BYTES = 8192;

const [QUOTE, BACKSLASH, POINT, MINUS] = [0x22, 0x5c, 0x2e, 0x2d];
const [ZERO, NINE, LETTER_T, LETTER_F, LETTER_N] = [0x30, 0x39, 0x74, 0x66, 0x6e];
const [OPEN_BRACE, CLOSE_BRACE, OPEN_BRACKET, CLOSE_BRACKET] = [0x7b, 0x7d, 0x5b, 0x5d];

const KIND_NAMES = ['integer', 'decimal', 'number', 'boolean', 'string', 'composite', null] as const;
const [INTEGER, DECIMAL, NUMBER, BOOLEAN, STRING, COMPOSITE, TOO_LONG, NULL] = [0, 1, 2, 3, 4, 5, 6, 7];
const UNASSIGNED = -2;
/** By the digits after a decimal's point: what makes it millionths. */
const SCALES = [1e6, 1e5, 1e4, 1e3, 100, 10, 1];

/** A property, by its key as JSON. */
interface Key {
  json: Uint8Array;
  name: string;
  /** By kind. */
  columns: Int32Array;
  /** The key that came after it the last time, and most likely will again. */
  next: Key | undefined;
}

/**
 * Puts each property of one group's rows in a column of its own. It reads jsonb's text as bytes, and a number that no
 * column type holds exactly stays text. On 1M wide events, on one thread, a median by level took 14 ms from such columns,
 * 116 ms from JSON and 428 ms from VARIANT. Loading took 4.7, 8.4 and 12.8 s, and an event 33, 103 and 33 bytes.
 */
export class Shredder {
  private keys = new Map<string, Key>();
  private first: Pick<Key, 'next'> = { next: undefined };
  /** What `endOfValue` found. */
  private kind = NULL;
  private units = 0;
  private hasEscapes = false;

  constructor(
    private readonly layout: Layout,
    readonly group: string,
  ) {}

  /** Sets the values of `{"key": value, ...}` in a batch's last row. The layout's column 0 is `firstColumn` there. */
  shred(input: Buffer, start: number, end: number, batch: Batch, firstColumn: number): void {
    if (input[start] !== OPEN_BRACE) return;
    for (let at = start + 1, previous = this.first; at < end - 1;) {
      const key =
        previous.next && isAt(input, at, previous.next.json) ? previous.next : this.keyAt(input, at);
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

  /** An integer or a decimal has at most 15 digits, so a double holds its units exactly. */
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
    // A game that makes its keys up as it goes would otherwise fill the memory with them.
    if (this.keys.size > 4 * MAX_COLUMNS)
      [this.keys, this.first] = [new Map<string, Key>(), { next: undefined }];
    this.keys.set(json, key);
    return key;
  }
}

function isDigit(byte: number): boolean {
  return byte >= ZERO && byte <= NINE;
}

function isAt(input: Buffer, start: number, bytes: Uint8Array): boolean {
  for (let index = 0; index < bytes.length; index++) if (input[start + index] !== bytes[index]) return false;
  return true;
}
