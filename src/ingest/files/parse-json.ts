import { isInteger, parse } from 'lossless-json';
import type { Json } from '../../entities/json.js';
import { messageOf } from '../../errors.js';
import { RecordError } from '../records.js';

const MAX_DEPTH = 32;
/** For a batch, whose messages are then checked one by one. What is deeper still could overflow the stack. */
export const MAX_BATCH_DEPTH = 1000;

const MAX_MENDED_CHARS = 4 << 20;

/** Outside a string: the NaN and Infinity that Python writes, which are missing values, and a comma with nothing after it. */
const NEAR_JSON = /("[^"\\]*(?:\\.[^"\\]*)*"?)|(NaN|-?Infinity)|,(?<!,\s*,)(?=\s*(?:[}\]]|$))/g;

/** Like `JSON.parse`, but an integer too long for a double stays text, as typed: it is somebody's id. */
export function parseJson(text: string, maxDepth = MAX_DEPTH): Json {
  let value: Json;
  try {
    value = JSON.parse(text) as Json;
  } catch (cause) {
    // The pattern's stack grows with a string's escapes.
    const mended =
      text.length > MAX_MENDED_CHARS
        ? text
        : text.replace(
            NEAR_JSON,
            (_found, string?: string, notANumber?: string) => string ?? (notANumber ? 'null' : ''),
          );
    if (mended !== text) return parseJson(mended, maxDepth);
    throw new RecordError(`Not valid JSON: ${messageOf(cause)}.`, { cause });
  }
  checkDepth(value, maxDepth);
  if (!/[:,[]\s*-?\d{16}/.test(text)) return value;

  const parseNumber = (digits: string): Json =>
    isInteger(digits) && !Number.isSafeInteger(Number(digits)) ? digits : Number(digits);
  return parse(text, null, { parseNumber, onDuplicateKey: ({ newValue }) => newValue }) as Json;
}

export function checkDepth(value: Json, maxDepth = MAX_DEPTH, depth = 0): void {
  if (typeof value !== 'object' || value === null) return;
  if (depth === maxDepth) throw new RecordError(`The JSON is nested more than ${maxDepth} levels deep.`);
  for (const inner of Object.values(value)) checkDepth(inner, maxDepth, depth + 1);
}

export function isObject(value: Json | undefined): value is Record<string, Json> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}
