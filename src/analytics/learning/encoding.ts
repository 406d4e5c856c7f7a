import type { DesignMatrix } from './estimator.js';
import { sharedFloats, type TableColumn } from './table.js';

/** A categorical column with more distinct values than this is hashed into buckets instead of one-hot encoded. */
export const MAX_ONE_HOT = 50;
const HASH_BUCKETS = 64;
/** Scaled values are clamped to this many standard deviations. One that overflowed a float32 would predict NaN. */
const MAX_SCALED_VALUE = 1e30;

/**
 * How a raw column becomes a model's feature. A number is standardised, and a missing one becomes the mean. A category
 * becomes a level (an index), and a missing one becomes the mode. `codes` lists the known categories' hashes by level.
 */
export type Encoding =
  | { kind: 'SCALED'; mean: number; deviation: number }
  | { kind: 'ONE_HOT'; mode: number; codes: number[] }
  | { kind: 'HASHED'; mode: number };

/** Learns a column's encoding from the training `rows` only, so that nothing leaks from the other rows into a model. */
export function fitEncoding({ isCategory, values }: TableColumn, rows: Uint32Array): Encoding {
  if (!isCategory) return { kind: 'SCALED', ...meanAndDeviation(values, rows) };
  const counts = new Map<number, number>();
  for (const row of rows)
    if (!Number.isNaN(values[row])) counts.set(values[row]!, (counts.get(values[row]!) ?? 0) + 1);
  const codes = [...counts].sort((a, b) => b[1] - a[1] || a[0] - b[0]).map(([code]) => code);
  const mode = codes[0] ?? 0;
  return codes.length > MAX_ONE_HOT ? { kind: 'HASHED', mode } : { kind: 'ONE_HOT', mode, codes };
}

/**
 * Returns the mean and standard deviation of the listed rows, as if missing values were replaced by the mean. A constant
 * column gets a deviation of 1.
 */
export function meanAndDeviation(
  values: Float32Array | Float64Array,
  rows: Uint32Array,
): { mean: number; deviation: number } {
  let [sum, count, squares] = [0, 0, 0];
  for (let index = 0; index < rows.length; index++) {
    const value = values[rows[index]!]!;
    if (Number.isNaN(value)) continue;
    sum += value;
    count++;
  }
  const mean = count > 0 ? sum / count : 0;
  for (let index = 0; index < rows.length; index++) squares += (values[rows[index]!]! - mean) ** 2 || 0;
  return { mean, deviation: Math.sqrt(squares / rows.length) || 1 };
}

/**
 * Returns an encoded feature's number of levels, or 0 for a number. One-hot encoding has an extra last level for values
 * that training never saw, which has no effect on predictions.
 */
export function levelsOf(encoding: Encoding): number {
  return encoding.kind === 'SCALED'
    ? 0
    : encoding.kind === 'HASHED'
      ? HASH_BUCKETS
      : encoding.codes.length + 1;
}

/** Whether a category was absent from training. Always false for a hashed column, which keeps no list of its values. */
export function isUnseen(encoding: Encoding, value: number): boolean {
  return encoding.kind === 'ONE_HOT' && !Number.isNaN(value) && !encoding.codes.includes(value);
}

/** Encodes the listed rows of raw columns. With `isShared`, the result is in memory that worker threads can share. */
export function encode(
  encodings: readonly Encoding[],
  columns: readonly Float32Array[],
  rows: Uint32Array,
  { isShared = false } = {},
): DesignMatrix {
  const features = encodings.map((encoding, index) => {
    const raw = columns[index]!;
    const values = isShared ? sharedFloats(rows.length) : new Float32Array(rows.length);
    if (encoding.kind === 'SCALED') {
      const { mean, deviation } = encoding;
      for (let at = 0; at < rows.length; at++) {
        const scaled = (raw[rows[at]!]! - mean) / deviation || 0;
        values[at] =
          scaled > MAX_SCALED_VALUE
            ? MAX_SCALED_VALUE
            : scaled < -MAX_SCALED_VALUE
              ? -MAX_SCALED_VALUE
              : scaled;
      }
    } else {
      const levels =
        encoding.kind === 'ONE_HOT' ? new Map(encoding.codes.map((code, level) => [code, level])) : undefined;
      for (let at = 0; at < rows.length; at++) {
        const code = Number.isNaN(raw[rows[at]!]) ? encoding.mode : raw[rows[at]!]!;
        values[at] = levels ? (levels.get(code) ?? levels.size) : code % HASH_BUCKETS;
      }
    }
    return { values, levels: levelsOf(encoding) };
  });
  return { rows: rows.length, features };
}
