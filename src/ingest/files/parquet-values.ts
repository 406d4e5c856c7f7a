import { isUtf8 } from 'node:buffer';
import type { SchemaElement, SchemaTree } from 'hyparquet';
import type { Json } from '../../entities/json.js';
import { quoted, RecordError } from '../records.js';

const UNITS_PER_MS = { MILLIS: 1, MICROS: 1e3, NANOS: 1e6 };
/** A double holds any decimal of this many digits. */
const EXACT_DIGITS = 15;

/** Converts a decoded Parquet value to JSON. `column` is its schema, which is absent for values inside a JSON column. */
export function parquetValue(value: unknown, column?: SchemaTree): Json {
  if (value == null) return null;
  if (typeof value === 'string' || typeof value === 'boolean') return value;
  if (column?.element.logical_type?.type === 'DECIMAL' && !column.element.converted_type)
    return exactDecimal(value as number | bigint | Uint8Array, column.element);
  if (typeof value === 'number' || typeof value === 'bigint') return numericValue(value, column?.element);
  if (value instanceof Date) return timeText(value, column?.element);
  if (value instanceof Uint8Array) return Buffer.from(value).toString('hex');
  if (Array.isArray(value) || ArrayBuffer.isView(value))
    return Array.from(value as ArrayLike<unknown>, (item) => parquetValue(item, itemSchema(column)));
  return Object.fromEntries(
    Object.entries(value).map(([key, inner]) => [key, parquetValue(inner, fieldSchema(column, key))]),
  );
}

/** Returns the schema of a list's items. */
function itemSchema(list: SchemaTree | undefined): SchemaTree | undefined {
  if (list?.element.converted_type !== 'LIST') return list;
  const [repeated] = list.children;
  return repeated?.children.length === 1 ? repeated.children[0] : repeated;
}

/** Returns the schema of a struct's named field, or of a map's values. */
function fieldSchema(group: SchemaTree | undefined, name: string): SchemaTree | undefined {
  if (group?.element.converted_type === 'MAP') return group.children[0]?.children[1];
  return group?.children.find(({ element }) => element.name === name);
}

/** Decodes bytes as UTF-8, or as hexadecimal if they aren't valid. Lossy decoding could make two binary ids equal. */
export function textOrHex(bytes: Uint8Array): string {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString(isUtf8(bytes) ? 'utf8' : 'hex');
}

/** Converts a number according to its column's type. A time of day becomes text, and NaN or an infinity becomes null. */
function numericValue(value: number | bigint, column: SchemaElement | undefined): Json {
  const number = Number(value);
  if (column?.logical_type?.type === 'TIME')
    return new Date(number / UNITS_PER_MS[column.logical_type.unit]).toISOString().slice(11, -1);
  // An integer too long for a double is probably an id, so it stays exact, as text.
  if (typeof value === 'bigint') return Number.isSafeInteger(number) ? number : String(value);
  if (!Number.isFinite(number)) return null;
  if (column?.converted_type === 'DECIMAL') return roundDecimal(number, column);
  return column?.type === 'FLOAT' ? shortestFloat(number) : number;
}

/** Converts a decimal from its unscaled integer. One too long for a double is probably an id, and becomes text. */
function exactDecimal(stored: number | bigint | Uint8Array, column: SchemaElement): Json {
  const { scale = 0 } = column;
  const unscaled =
    typeof stored === 'object'
      ? BigInt.asIntN(8 * stored.length, BigInt(`0x${Buffer.from(stored).toString('hex')}`))
      : BigInt(stored);
  const number = Number(unscaled) / 10 ** scale;
  if (Math.abs(number) < 10 ** EXACT_DIGITS) return roundDecimal(number, column);
  const digits = String(unscaled);
  const whole = digits.slice(0, digits.length - scale);
  const fraction = digits.slice(whole.length).replace(/0+$/, '');
  return fraction === '' ? numericValue(BigInt(whole), undefined) : `${whole}.${fraction}`;
}

/** Rounds off the error that scaling a decimal in doubles leaves at a large scale, such as Spark's 18. */
function roundDecimal(number: number, { name, scale = 0 }: SchemaElement): number {
  if (Math.abs(number) * 10 ** scale <= Number.MAX_SAFE_INTEGER && scale <= EXACT_DIGITS) return number;
  if (Math.abs(number) < 10 ** EXACT_DIGITS) return Number(number.toPrecision(EXACT_DIGITS));
  throw new RecordError(
    `The decimal in ${quoted(name)} is too long to read exactly. Save the column as text.`,
  );
}

/** Returns the shortest decimal that equals a single-precision float: 4.99, instead of 4.989999771118164. */
function shortestFloat(float: number): number {
  if (Number.isInteger(float)) return float;
  return (
    [6, 7, 8, 9]
      .map((digits) => Number(float.toPrecision(digits)))
      .find((each) => Math.fround(each) === float) ?? float
  );
}

/** Formats a date or time as ISO text. A timestamp stored without a zone gets none, so it is read as a local time. */
function timeText(time: Date, column: SchemaElement | undefined): Json {
  if (Number.isNaN(time.getTime())) return null;
  const text = time.toISOString();
  if (column?.converted_type === 'DATE') return text.slice(0, text.indexOf('T'));
  return column?.logical_type?.type === 'TIMESTAMP' && !column.logical_type.isAdjustedToUTC
    ? text.slice(0, -1)
    : text;
}
