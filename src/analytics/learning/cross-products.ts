import { BLOCK_ROWS, productTiles, TILE } from './product-tiles.js';

/** The sums over some rows of the products of every two columns, from the diagonal up. A 1 stands for a column of ones. */
export function crossProducts(
  columns: readonly (Float32Array | Float64Array | 1)[],
  from: number,
  to: number,
): Float64Array[] {
  // The last tiles reach past the last column, and what they sum there is cut off.
  const width = columns.length + TILE - 1;
  const sums = Array.from({ length: width }, () => new Float64Array(width));
  const { block, addTile } = productTiles(width);

  for (let first = from; first < to; first += BLOCK_ROWS) {
    const rows = Math.min(BLOCK_ROWS, to - first);
    columns.forEach((values, column) => {
      if (values === 1) block[column]!.fill(1);
      else block[column]!.set(values.subarray(first, first + rows));
      block[column]!.fill(0, rows);
    });
    for (let a = 0; a < columns.length; a += TILE)
      for (let b = a; b < columns.length; b += TILE) addTile(a, b, sums);
  }
  return columns.map((_, a) => sums[a]!.subarray(0, columns.length).fill(0, 0, a));
}
