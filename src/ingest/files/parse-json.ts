import { isInteger, parse } from 'lossless-json';
import type { Json } from '../../entities/json.js';
import { messageOf } from '../../errors.js';
import { RecordError } from '../records.js';

const MAX_DEPTH = 32;
/** The nesting limit for a batch, whose messages are then checked one by one. Deeper JSON could overflow the stack. */
export const MAX_BATCH_DEPTH = 1000;

/** Longer invalid JSON isn't repaired, since the stack that `NEAR_JSON` needs grows with a string's escapes. */
const MAX_REPAIRED_CHARS = 4 << 20;

/**
 * Matches what can be repaired in almost valid JSON: the `NaN` and `Infinity` that Python writes (group 2), and a
 * trailing comma as in `[1, 2,]`. Strings are matched too (group 1), so that their content is left unchanged.
 */
const NEAR_JSON = /("[^"\\]*(?:\\.[^"\\]*)*"?)|(NaN|-?Infinity)|,(?<!,\s*,)(?=\s*(?:[}\]]|$))/g;

/**
 * Parses JSON like `JSON.parse`, but an integer too long for a double stays text, since it is probably an id. `NaN` and
 * `Infinity` become null, and trailing commas are ignored. Throws a `RecordError` for invalid or too deep JSON.
 */
export function parseJson(text: string, maxDepth = MAX_DEPTH): Json {
  let value: Json;
  try {
    value = JSON.parse(text) as Json;
  } catch (cause) {
    const repaired =
      text.length > MAX_REPAIRED_CHARS
        ? text
        : text.replace(
            NEAR_JSON,
            (_found, string?: string, notANumber?: string) => string ?? (notANumber ? 'null' : ''),
          );
    if (repaired !== text) return parseJson(repaired, maxDepth);
    throw new RecordError(`Not valid JSON: ${messageOf(cause)}.`, { cause });
  }
  // Only a number beyond 2^53 needs the slow lossless parser. A time in microseconds, such as 1772359200000002, doesn't.
  if (largestNumber(value, maxDepth, 0) <= Number.MAX_SAFE_INTEGER) return value;

  const parseNumber = (digits: string): Json =>
    isInteger(digits) && !Number.isSafeInteger(Number(digits)) ? digits : Number(digits);
  return parse(text, null, { parseNumber, onDuplicateKey: ({ newValue }) => newValue }) as Json;
}

export function checkDepth(value: Json, maxDepth = MAX_DEPTH): void {
  largestNumber(value, maxDepth, 0);
}

/** Returns the largest magnitude among the numbers in a value. The same walk throws if the value is nested too deeply. */
function largestNumber(value: Json, maxDepth: number, depth: number): number {
  if (typeof value !== 'object' || value === null) return typeof value === 'number' ? Math.abs(value) : 0;
  if (depth === maxDepth) throw new RecordError(`The JSON is nested more than ${maxDepth} levels deep.`);
  let largest = 0;
  if (Array.isArray(value))
    for (const item of value) largest = Math.max(largest, largestNumber(item, maxDepth, depth + 1));
  else for (const key in value) largest = Math.max(largest, largestNumber(value[key]!, maxDepth, depth + 1));
  return largest;
}

export function isObject(value: Json | undefined): value is Record<string, Json> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}
