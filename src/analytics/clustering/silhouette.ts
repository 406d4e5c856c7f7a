import { indices, type Matrix } from '../matrix.js';
import { clusterSizes } from './assign.js';

/** The silhouette needs the distance between every pair of points. Above this many rows, it is computed on a sample. */
export const EXACT_SILHOUETTE_ROWS = 30_000;
export const SAMPLED_SILHOUETTE_ROWS = 10_000;

/** One clustering of the points: each point's cluster, and the number of clusters. */
export interface Labelling {
  labels: Uint8Array;
  clusters: number;
}

/**
 * For each labelling, sums the silhouette coefficients of the rows from `from` up to `to`. Each distance is computed
 * once for all labellings: points that share a cluster in every labelling form a "cell", a row's distances are summed
 * by cell, and each labelling then adds up the cells of each of its clusters.
 */
export function silhouetteSums(
  points: Matrix,
  labellings: readonly Labelling[],
  from: number,
  to: number,
): number[] {
  const compare = (a: number, b: number): number => {
    const differing = labellings.find(({ labels }) => labels[a] !== labels[b]);
    return differing ? differing.labels[a]! - differing.labels[b]! : 0;
  };
  const order = indices(points.rows).sort(compare);
  const cellEnds = order
    .map((_, position) => position + 1)
    .filter((end) => end === order.length || compare(order[end - 1]!, order[end]!) !== 0);
  const sumDistances = distanceSummer(points, order, cellEnds);

  const accumulators = labellings.map(({ labels, clusters }) => ({
    labels,
    sizes: clusterSizes(labels, clusters),
    clusterOfCell: cellEnds.map((end) => labels[order[end - 1]!]!),
    byCluster: new Float64Array(clusters),
    sum: 0,
  }));

  for (let row = from; row < to; row++) {
    const byCell = sumDistances(row);
    for (const accumulator of accumulators) {
      const { byCluster, clusterOfCell } = accumulator;
      byCluster.fill(0);
      for (let cell = 0; cell < byCell.length; cell++) byCluster[clusterOfCell[cell]!]! += byCell[cell]!;
      accumulator.sum += silhouetteOf(byCluster, accumulator.sizes, accumulator.labels[row]!);
    }
  }
  return accumulators.map(({ sum }) => sum);
}

/**
 * Returns one point's silhouette coefficient, given the sum of its distances to each cluster's points. It is 0 for the
 * only point of a cluster, as in scikit-learn.
 */
function silhouetteOf(distances: Float64Array, sizes: readonly number[], ownCluster: number): number {
  const within = distances[ownCluster]! / (sizes[ownCluster]! - 1);
  let nearest = Infinity;
  for (let cluster = 0; cluster < sizes.length; cluster++) {
    if (cluster !== ownCluster && sizes[cluster]! > 0)
      nearest = Math.min(nearest, distances[cluster]! / sizes[cluster]!);
  }
  return (nearest - within) / Math.max(nearest, within) || 0;
}

/**
 * Returns a function that sums a row's distances to the points of each cell. Every call overwrites and returns the same
 * array. `order` lists the rows cell by cell, and `cellEnds` has the index in `order` at which each cell ends.
 */
function distanceSummer(
  points: Matrix,
  order: Uint32Array,
  cellEnds: Uint32Array,
): (row: number) => Float64Array {
  const { rows, columns, values } = points;
  // Each "quad" holds four features of every point, padded with zeros, so that the innermost loop runs over points.
  const valueAt = (row: number, column: number): number =>
    column < columns ? values[row * columns + column]! : 0;
  const quads = Array.from({ length: Math.ceil(columns / 4) }, (_, quad) =>
    new Float64Array(rows * 4).map((_, at) => valueAt(order[at >> 2]!, quad * 4 + (at & 3))),
  );
  const squares = new Float64Array(rows);
  const byCell = new Float64Array(cellEnds.length);

  return (row) => {
    squares.fill(0);
    for (let quad = 0; quad < quads.length; quad++) {
      const first = quad * 4;
      addSquares(
        squares,
        quads[quad]!,
        valueAt(row, first),
        valueAt(row, first + 1),
        valueAt(row, first + 2),
        valueAt(row, first + 3),
      );
    }
    for (let cell = 0, position = 0; cell < cellEnds.length; cell++) {
      let sum = 0;
      for (const end = cellEnds[cell]!; position < end; position++) sum += Math.sqrt(squares[position]!);
      byCell[cell] = sum;
    }
    return byCell;
  };
}

/** Adds to each point's entry in `squares` its squared distance from (a, b, c, d), over the four features of `quad`. */
function addSquares(
  squares: Float64Array,
  quad: Float64Array,
  a: number,
  b: number,
  c: number,
  d: number,
): void {
  for (let position = 0, at = 0; position < squares.length; position++, at += 4) {
    const w = quad[at]! - a;
    const x = quad[at + 1]! - b;
    const y = quad[at + 2]! - c;
    const z = quad[at + 3]! - d;
    squares[position]! += w * w + x * x + y * y + z * z;
  }
}
