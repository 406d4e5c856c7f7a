import { MAX_COLUMNS, NOT_COPIED, type Layout } from './layout.js';

/*
 * Turns Postgres's binary COPY into CSV for DuckDB, with each property in a column of its own. It works on bytes and never
 * parses a number, so every digit stays. Such columns are several times quicker to read than JSON or VARIANT: see
 * docs/performance.md.
 */

/** A property with a longer value is read from Postgres. */
const MAX_VALUE_BYTES = 65_536;
const HEADER_BYTES = 19;

const [QUOTE, BACKSLASH, COMMA, NEWLINE, POINT, MINUS] = [0x22, 0x5c, 0x2c, 0x0a, 0x2e, 0x2d];
const [ZERO, ONE, NINE, LETTER_T, LETTER_F, LETTER_N] = [0x30, 0x31, 0x39, 0x74, 0x66, 0x6e];
const [OPEN_BRACE, CLOSE_BRACE, OPEN_BRACKET, CLOSE_BRACKET] = [0x7b, 0x7d, 0x5b, 0x5d];

const KIND_NAMES = ['integer', 'decimal', 'number', 'boolean', 'string', 'composite', null] as const;
const [INTEGER, DECIMAL, NUMBER, BOOLEAN, STRING, COMPOSITE, TOO_LONG] = [0, 1, 2, 3, 4, 5, 6];
const UNASSIGNED = -2;

/** How a value's JSON becomes CSV. A JSON string without escapes already is a CSV field. */
const [ABSENT, AS_IT_IS, QUOTED, UNESCAPED] = [0, 1, 2, 3];

/** A property of one group, by its key as JSON. */
interface Key {
  json: Uint8Array;
  name: string;
  /** By kind. */
  columns: Int32Array;
  /** The key that came after it the last time, and most likely will again. */
  next: Key | undefined;
}

interface Group {
  name: string;
  keys: Map<string, Key>;
  start: Pick<Key, 'next'>;
}

export interface RowShape {
  /** The text fields that come before any properties. */
  fields: number;
  hasProperties: boolean;
  /** The field that names a row's group, if rows have groups. */
  groupField: number | null;
}

export class Shredder {
  rows = 0;
  longestLine = 0;
  private unread: Buffer[] = [];
  /** How many more bytes must come before the next row can be whole. */
  private missing = HEADER_BYTES;
  private skip = HEADER_BYTES;
  private output = Buffer.alloc(0);
  private written = 0;
  private readonly groups = new Map<string, Group>();
  /** The current row's values, by column. */
  private readonly starts = new Int32Array(MAX_COLUMNS);
  private readonly ends = new Int32Array(MAX_COLUMNS);
  private readonly forms = new Uint8Array(MAX_COLUMNS);
  /** What `endOfValue` found. */
  private kind = INTEGER;
  private form = ABSENT;

  constructor(
    private readonly layout: Layout,
    private readonly shape: RowShape,
  ) {}

  /** The lines of the rows that a chunk completes. Each begins with a 1. */
  shred(chunk: Buffer): Buffer {
    this.unread.push(chunk);
    if ((this.missing -= chunk.length) > 0) return Buffer.alloc(0);
    const input = this.unread.length === 1 ? chunk : Buffer.concat(this.unread);
    [this.output, this.written] = [Buffer.allocUnsafe(input.length), 0];

    let at = this.skip;
    for (let end; (end = this.endOfRow(input, at)) <= input.length; at = end) this.writeRow(input, at, end);
    this.missing = this.endOfRow(input, at) - input.length;
    this.unread = at < input.length ? [input.subarray(at)] : [];
    this.skip = 0;
    return this.output.subarray(0, this.written);
  }

  /** Beyond the input if the row isn't whole. The trailer never is. */
  private endOfRow(input: Buffer, start: number): number {
    let at = start + 2;
    for (let field = this.shape.fields + Number(this.shape.hasProperties); field > 0; field--) {
      if (at + 4 > input.length) return at + 4;
      at += 4 + Math.max(0, input.readInt32BE(at));
    }
    return at;
  }

  private writeRow(input: Buffer, start: number, end: number): void {
    const { fields, hasProperties, groupField } = this.shape;
    this.reserve(2 * (end - start) + MAX_COLUMNS);
    const lineStart = this.written;
    this.output[this.written++] = ONE;

    let [at, group] = [start + 2, ''];
    for (let field = 0; field < fields; field++) {
      const length = input.readInt32BE(at);
      at += 4;
      this.output[this.written++] = COMMA;
      if (length < 0) continue;
      if (field === groupField) group = input.toString('utf8', at, at + length);
      this.writeQuoted(input, at, (at += length));
    }
    // After its length, a jsonb value has a byte for its version and then its text.
    if (hasProperties && end - at > 7 && input[at + 5] === OPEN_BRACE)
      this.writeValues(input, this.findValues(input, at + 6, end, this.groupOf(group)));

    this.output[this.written++] = NEWLINE;
    this.longestLine = Math.max(this.longestLine, this.written - lineStart);
    this.rows++;
  }

  /** Notes where each value of `"key": value, ...}` is, and returns the last column that has one. */
  private findValues(input: Buffer, start: number, end: number, group: Group): number {
    let last = -1;
    for (let at = start, previous = group.start; at < end;) {
      const key =
        previous.next && isAt(input, at, previous.next.json) ? previous.next : this.keyAt(input, at, group);
      previous.next = key;
      previous = key;
      const valueStart = at + key.json.length + 2;
      const valueEnd = this.endOfValue(input, valueStart);
      at = valueEnd + 2;
      if (this.form === ABSENT) continue;

      const kind = valueEnd - valueStart > MAX_VALUE_BYTES ? TOO_LONG : this.kind;
      if (key.columns[kind] === UNASSIGNED)
        key.columns[kind] = this.layout.columnFor(group.name, key.name, KIND_NAMES[kind] ?? null);
      const column = key.columns[kind]!;
      if (column === NOT_COPIED) continue;
      this.starts[column] = valueStart;
      this.ends[column] = valueEnd;
      this.forms[column] = this.form;
      if (column > last) last = column;
    }
    return last;
  }

  private endOfValue(input: Buffer, start: number): number {
    const first = input[start]!;
    this.form = AS_IT_IS;
    if (first === QUOTE) {
      this.kind = STRING;
      return this.endOfString(input, start);
    }
    if (first === MINUS || first <= NINE) return this.endOfNumber(input, start);
    if (first === LETTER_T || first === LETTER_F || first === LETTER_N) {
      this.kind = BOOLEAN;
      if (first === LETTER_N) this.form = ABSENT;
      return start + (first === LETTER_F ? 5 : 4);
    }
    let at = start;
    for (let depth = 0; at === start || depth > 0;) {
      const byte = input[at];
      if (byte === OPEN_BRACE || byte === OPEN_BRACKET) depth++;
      if (byte === CLOSE_BRACE || byte === CLOSE_BRACKET) depth--;
      at = byte === QUOTE ? this.endOfString(input, at) : at + 1;
    }
    [this.kind, this.form] = [COMPOSITE, QUOTED];
    return at;
  }

  private endOfString(input: Buffer, start: number): number {
    let at = start + 1;
    for (let byte = input[at]; byte !== QUOTE; byte = input[++at]) {
      if (byte !== BACKSLASH) continue;
      this.form = UNESCAPED;
      at++;
    }
    return at + 1;
  }

  private endOfNumber(input: Buffer, start: number): number {
    const first = input[start] === MINUS ? start + 1 : start;
    let at = first;
    while (isDigit(input[at]!)) at++;
    const point = at;
    if (input[at] !== POINT) {
      this.kind = at - first <= 12 ? INTEGER : NUMBER;
      return at;
    }
    for (at++; isDigit(input[at]!);) at++;
    this.kind = point - first <= 9 && at - point <= 7 && input[at - 1] !== ZERO ? DECIMAL : NUMBER;
    return at;
  }

  private writeValues(input: Buffer, last: number): void {
    const { output, starts, ends, forms } = this;
    for (let column = 0; column <= last; column++) {
      output[this.written++] = COMMA;
      const form = forms[column];
      if (form === ABSENT) continue;
      forms[column] = ABSENT;
      const end = ends[column]!;
      if (form === AS_IT_IS) {
        let to = this.written;
        for (let from = starts[column]!; from < end;) output[to++] = input[from++]!;
        this.written = to;
      } else if (form === QUOTED) this.writeQuoted(input, starts[column]!, end);
      else {
        const text = Buffer.from(JSON.parse(input.toString('utf8', starts[column], end)) as string);
        this.writeQuoted(text, 0, text.length);
      }
    }
  }

  private writeQuoted(input: Buffer, start: number, end: number): void {
    const { output } = this;
    let to = this.written;
    output[to++] = QUOTE;
    for (let from = start; from < end; from++) {
      const byte = input[from]!;
      output[to++] = byte;
      if (byte === QUOTE) output[to++] = QUOTE;
    }
    output[to++] = QUOTE;
    this.written = to;
  }

  private reserve(bytes: number): void {
    if (this.written + bytes <= this.output.length) return;
    const larger = Buffer.allocUnsafe(this.written + 2 * bytes + this.output.length);
    this.output.copy(larger, 0, 0, this.written);
    this.output = larger;
  }

  private groupOf(name: string): Group {
    let group = this.groups.get(name);
    if (!group) this.groups.set(name, (group = { name, keys: new Map(), start: { next: undefined } }));
    return group;
  }

  private keyAt(input: Buffer, start: number, group: Group): Key {
    const json = input.toString('utf8', start, this.endOfString(input, start));
    const known = group.keys.get(json);
    if (known) return known;
    const columns = new Int32Array(KIND_NAMES.length).fill(UNASSIGNED);
    const key = {
      json: new TextEncoder().encode(json),
      name: JSON.parse(json) as string,
      columns,
      next: undefined,
    };
    // A game that makes its keys up as it goes would otherwise fill the memory with them.
    if (group.keys.size > 4 * MAX_COLUMNS)
      [group.keys, group.start] = [new Map<string, Key>(), { next: undefined }];
    group.keys.set(json, key);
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
