import { fnv1a32 } from '../hash.js';

/** A column of raw values in single precision, with NaN for a missing one. A category is held as its `categoryCode`. */
export interface TableColumn {
  isCategory: boolean;
  values: Float32Array;
}

export interface Target {
  /** The number of classes, or 0 for regression. With classes, each value is a zero-based class index. */
  classes: number;
  values: Float64Array;
}

/** The raw data for supervised learning. Its arrays are in shared memory, so worker threads get them without a copy. */
export interface Table {
  columns: TableColumn[];
  target: Target;
}

/**
 * Hashes a category's text to 24 bits. A float32 holds that exactly, and a hash needs no dictionary that threads or
 * servers would have to share.
 */
function categoryCode(text: string): number {
  const hash = fnv1a32(text);
  return (hash ^ (hash >>> 24)) & 0xffffff;
}

/** Converts a raw value for a `TableColumn`. Text is hashed. Null, or a number too large for a float32, becomes NaN. */
export function cellOf(value: number | string | null): number {
  if (typeof value === 'string') return categoryCode(value);
  return value !== null && Number.isFinite(Math.fround(value)) ? value : NaN;
}

export function sharedFloats(length: number): Float32Array {
  return new Float32Array(new SharedArrayBuffer(length * Float32Array.BYTES_PER_ELEMENT));
}

export function sharedDoubles(length: number): Float64Array {
  return new Float64Array(new SharedArrayBuffer(length * Float64Array.BYTES_PER_ELEMENT));
}

/** Returns a copy of the target with only the listed rows. */
export function targetOf({ classes, values }: Target, rows: Uint32Array): Target {
  const selected = new Float64Array(rows.length);
  for (let index = 0; index < rows.length; index++) selected[index] = values[rows[index]!]!;
  return { classes, values: selected };
}
