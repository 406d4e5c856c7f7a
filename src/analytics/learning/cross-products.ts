import { dot } from './minimise.js';

/** Rows are copied in blocks of this many, which stay in the CPU cache while every pair of columns is multiplied. */
const BLOCK_ROWS = 512;

/**
 * The upper triangle of XᵀX: for each pair of columns, the sum of their products over the rows from `from` up to `to`.
 * A 1 stands for a column of ones.
 */
export function crossProducts(
  columns: readonly (Float32Array | Float64Array | 1)[],
  from: number,
  to: number,
): Float64Array[] {
  const sums = columns.map(() => new Float64Array(columns.length));
  const buffers = columns.map(() => new Float64Array(BLOCK_ROWS).fill(1));

  for (let first = from; first < to; first += BLOCK_ROWS) {
    const end = Math.min(to, first + BLOCK_ROWS);
    const block = columns.map((values, column) => {
      if (values !== 1) buffers[column]!.set(values.subarray(first, end));
      return buffers[column]!.subarray(0, end - first);
    });
    for (let a = 0; a < columns.length; a++)
      for (let b = a; b < columns.length; b++) sums[a]![b]! += dot(block[a]!, block[b]!);
  }
  return sums;
}
