import type { Random } from './random.js';

/** A dense matrix in row-major order: row `r` begins at `values[r * columns]`. NaN is a missing value. */
export interface Matrix {
  rows: number;
  columns: number;
  values: Float64Array;
}

/** Allocates a matrix of zeros. With `isShared` it is in shared memory, so worker threads get it without a copy. */
export function allocateMatrix(rows: number, columns: number, { isShared = false } = {}): Matrix {
  const bytes = rows * columns * Float64Array.BYTES_PER_ELEMENT;
  return {
    rows,
    columns,
    values: new Float64Array(isShared ? new SharedArrayBuffer(bytes) : new ArrayBuffer(bytes)),
  };
}

/** Builds a matrix from an array of rows. A null becomes NaN. */
export function matrixOf(
  rows: readonly (readonly (number | null)[])[],
  columns = rows[0]?.length ?? 0,
): Matrix {
  const matrix = allocateMatrix(rows.length, columns);
  rows.forEach((row, index) => {
    setRow(matrix, index, row);
  });
  return matrix;
}

export function setRow({ columns, values }: Matrix, row: number, cells: readonly (number | null)[]): void {
  for (let column = 0; column < columns; column++) values[row * columns + column] = cells[column] ?? NaN;
}

export function rowsOf({ rows, columns, values }: Matrix): number[][] {
  return Array.from({ length: rows }, (_, row) => [...values.subarray(row * columns, (row + 1) * columns)]);
}

/** Returns 0, 1, …, `length - 1`. */
export function indices(length: number): Uint32Array {
  return new Uint32Array(length).map((_, index) => index);
}

/** Copies the listed rows and columns into a new matrix. All columns are copied by default. */
export function select(
  matrix: Matrix,
  rows: ArrayLike<number>,
  columns: ArrayLike<number> = indices(matrix.columns),
): Matrix {
  const selected = allocateMatrix(rows.length, columns.length);
  for (let row = 0, at = 0; row < rows.length; row++) {
    const from = rows[row]! * matrix.columns;
    for (let column = 0; column < columns.length; column++)
      selected.values[at++] = matrix.values[from + columns[column]!]!;
  }
  return selected;
}

/** Draws up to `limit` distinct integers below `length`, in random order, by a partial Fisher–Yates shuffle. */
export function shuffled(length: number, random: Random, limit = length): Uint32Array {
  const order = indices(length);
  const taken = Math.min(limit, length);
  for (let index = 0; index < taken; index++) {
    const other = index + random.below(length - index);
    const swapped = order[other]!;
    order[other] = order[index]!;
    order[index] = swapped;
  }
  return order.subarray(0, taken);
}

/** Samples `maxRows` rows without replacement. A matrix with no more rows than that is returned as it is. */
export function sampleRows(matrix: Matrix, maxRows: number, random: Random): Matrix {
  return matrix.rows <= maxRows ? matrix : select(matrix, shuffled(matrix.rows, random, maxRows));
}

/** Returns a copy of a column's non-missing values. */
export function nonMissingValues({ rows, columns, values }: Matrix, column: number): Float64Array {
  const present = new Float64Array(rows);
  let length = 0;
  for (let at = column; at < rows * columns; at += columns)
    if (!Number.isNaN(values[at])) present[length++] = values[at]!;
  return present.subarray(0, length);
}

/** Returns the indexes of the first `limit` distinct rows, or of all distinct rows if there are fewer. */
export function distinctRows({ rows, columns, values }: Matrix, limit: number): number[] {
  const found: number[] = [];
  for (let row = 0; row < rows && found.length < limit; row++) {
    if (found.every((other) => squaredDistance(values, row * columns, values, other * columns, columns) > 0))
      found.push(row);
  }
  return found;
}

/** Returns the squared Euclidean distance between two vectors of `columns` values, at these offsets in `a` and `b`. */
export function squaredDistance(
  a: Float64Array,
  offsetA: number,
  b: Float64Array,
  offsetB: number,
  columns: number,
): number {
  let sum = 0;
  for (let column = 0; column < columns; column++) {
    const difference = a[offsetA + column]! - b[offsetB + column]!;
    sum += difference * difference;
  }
  return sum;
}
