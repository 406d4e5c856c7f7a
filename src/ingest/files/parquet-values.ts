import type { SchemaElement } from 'hyparquet';
import type { Json } from '../../entities/json.js';
import { quoted, RecordError } from '../records.js';

const UNITS_PER_MS = { MILLIS: 1, MICROS: 1e3, NANOS: 1e6 };

/** A decoded Parquet value as JSON would hold it. `column` describes it, unless it is inside a list or a struct. */
export function parquetValue(value: unknown, column?: SchemaElement): Json {
  if (value == null) return null;
  if (typeof value === 'string' || typeof value === 'boolean') return value;
  if (typeof value === 'number' || typeof value === 'bigint') return numeric(value, column);
  if (value instanceof Date) return timeText(value, column);
  if (value instanceof Uint8Array) return Buffer.from(value).toString('hex');
  if (Array.isArray(value) || ArrayBuffer.isView(value))
    return Array.from(value as ArrayLike<unknown>, (item) => parquetValue(item));
  return Object.fromEntries(Object.entries(value).map(([key, inner]) => [key, parquetValue(inner)]));
}

function numeric(value: number | bigint, column: SchemaElement | undefined): Json {
  const number = Number(value);
  if (column?.logical_type?.type === 'TIME')
    return new Date(number / UNITS_PER_MS[column.logical_type.unit]).toISOString().slice(11, -1);
  // An integer too long for a double stays text: it is somebody's id.
  if (typeof value === 'bigint') return Number.isSafeInteger(number) ? number : String(value);
  if (!Number.isFinite(number)) return null;
  if (column?.converted_type === 'DECIMAL' && Math.abs(number) > Number.MAX_SAFE_INTEGER)
    throw new RecordError(
      `The decimal in ${quoted(column.name)} is too long to read exactly. Save the column as text.`,
    );
  return column?.type === 'FLOAT' ? shortestFloat(number) : number;
}

/** 4.99 in single precision is 4.989999771118164 in double. */
function shortestFloat(float: number): number {
  if (Number.isInteger(float)) return float;
  return (
    [6, 7, 8, 9]
      .map((digits) => Number(float.toPrecision(digits)))
      .find((each) => Math.fround(each) === float) ?? float
  );
}

/** A time that Parquet keeps without a zone is written without one, and so is read in the game's. */
function timeText(time: Date, column: SchemaElement | undefined): Json {
  if (Number.isNaN(time.getTime())) return null;
  const text = time.toISOString();
  if (column?.converted_type === 'DATE') return text.slice(0, text.indexOf('T'));
  return column?.logical_type?.type === 'TIMESTAMP' && !column.logical_type.isAdjustedToUTC
    ? text.slice(0, -1)
    : text;
}
