import type { Design } from './estimator.js';
import { sharedFloats, type TableColumn } from './table.js';

/** A category with more values than this is hashed. */
export const MAX_ONE_HOT = 50;
const HASH_BUCKETS = 64;
/** In deviations. Beyond single precision a value would be infinite, and its prediction no number. */
const FURTHEST = 1e30;

/** A missing number becomes the mean, and a missing category the mode. */
export type Coding =
  | { kind: 'SCALED'; mean: number; deviation: number }
  | { kind: 'ONE_HOT'; mode: number; codes: number[] }
  | { kind: 'HASHED'; mode: number };

/** Sees only `rows`, so that nothing of the others reaches a model. */
export function fitCoding({ isCategory, values }: TableColumn, rows: Uint32Array): Coding {
  if (!isCategory) return { kind: 'SCALED', ...meanAndDeviation(values, rows) };
  const counts = new Map<number, number>();
  for (const row of rows)
    if (!Number.isNaN(values[row])) counts.set(values[row]!, (counts.get(values[row]!) ?? 0) + 1);
  const codes = [...counts].sort((a, b) => b[1] - a[1] || a[0] - b[0]).map(([code]) => code);
  const mode = codes[0] ?? 0;
  return codes.length > MAX_ONE_HOT ? { kind: 'HASHED', mode } : { kind: 'ONE_HOT', mode, codes };
}

/** The deviation is of the column once it is filled, and 1 for a constant. */
export function meanAndDeviation(
  values: Float32Array | Float64Array,
  rows: Uint32Array,
): { mean: number; deviation: number } {
  let [sum, count, squares] = [0, 0, 0];
  for (let place = 0; place < rows.length; place++) {
    const value = values[rows[place]!]!;
    if (Number.isNaN(value)) continue;
    sum += value;
    count++;
  }
  const mean = count > 0 ? sum / count : 0;
  for (let place = 0; place < rows.length; place++) squares += (values[rows[place]!]! - mean) ** 2 || 0;
  return { mean, deviation: Math.sqrt(squares / rows.length) || 1 };
}

/** A value that training never saw gets a last level of its own, which has no effect. */
export function levelsOf(coding: Coding): number {
  return coding.kind === 'SCALED' ? 0 : coding.kind === 'HASHED' ? HASH_BUCKETS : coding.codes.length + 1;
}

/** A hashed category keeps no list of its values to tell by. */
export function isUnseen(coding: Coding, value: number): boolean {
  return coding.kind === 'ONE_HOT' && !Number.isNaN(value) && !coding.codes.includes(value);
}

export function encode(
  codings: readonly Coding[],
  columns: readonly Float32Array[],
  rows: Uint32Array,
  { isShared = false } = {},
): Design {
  const features = codings.map((coding, place) => {
    const raw = columns[place]!;
    const values = isShared ? sharedFloats(rows.length) : new Float32Array(rows.length);
    if (coding.kind === 'SCALED') {
      const { mean, deviation } = coding;
      for (let at = 0; at < rows.length; at++) {
        const scaled = (raw[rows[at]!]! - mean) / deviation || 0;
        values[at] = scaled > FURTHEST ? FURTHEST : scaled < -FURTHEST ? -FURTHEST : scaled;
      }
    } else {
      const levels =
        coding.kind === 'ONE_HOT' ? new Map(coding.codes.map((code, level) => [code, level])) : undefined;
      for (let at = 0; at < rows.length; at++) {
        const code = Number.isNaN(raw[rows[at]!]) ? coding.mode : raw[rows[at]!]!;
        values[at] = levels ? (levels.get(code) ?? levels.size) : code % HASH_BUCKETS;
      }
    }
    return { values, levels: levelsOf(coding) };
  });
  return { rows: rows.length, features };
}
