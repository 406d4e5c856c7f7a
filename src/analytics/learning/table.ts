import { fnv1a32 } from '../hash.js';

/** Raw values in single precision, with NaN for a missing one. A category is held as its `categoryCode`. */
export interface TableColumn {
  isCategory: boolean;
  values: Float32Array;
}

export interface Target {
  /** 0 for a number to predict. Otherwise each value is a class, from 0. */
  classes: number;
  values: Float64Array;
}

/** What is learned from. Its arrays are shared, so that they reach a worker thread without being copied. */
export interface Table {
  columns: TableColumn[];
  target: Target;
}

/** It fits single precision, and needs no dictionary that threads or servers would have to share. */
function categoryCode(text: string): number {
  const hash = fnv1a32(text);
  return (hash ^ (hash >>> 24)) & 0xffffff;
}

/** A number that single precision can't hold is missing. */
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

export function targetOf({ classes, values }: Target, rows: Uint32Array): Target {
  const taken = new Float64Array(rows.length);
  for (let place = 0; place < rows.length; place++) taken[place] = values[rows[place]!]!;
  return { classes, values: taken };
}
