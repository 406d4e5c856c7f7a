import { indices, type Matrix } from '../matrix.js';
import { clusterSizes } from './assign.js';

/** The silhouette measures every pair of points. Above this many, it is that of a sample. */
export const EXACT_SILHOUETTE_ROWS = 30_000;
export const SAMPLED_SILHOUETTE_ROWS = 10_000;

export interface Labelling {
  labels: Uint8Array;
  clusters: number;
}

/**
 * For each labelling, the sum of the silhouettes of the rows from `from` up to `to`. A distance is measured once
 * for all of them: points on which every labelling agrees form a cell, and distances are summed by cell.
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
    .map((_, place) => place + 1)
    .filter((end) => end === order.length || compare(order[end - 1]!, order[end]!) !== 0);
  const sumDistances = distanceSummer(points, order, cellEnds);

  const tallies = labellings.map(({ labels, clusters }) => ({
    labels,
    sizes: clusterSizes(labels, clusters),
    clusterOfCell: cellEnds.map((end) => labels[order[end - 1]!]!),
    byCluster: new Float64Array(clusters),
    sum: 0,
  }));

  for (let row = from; row < to; row++) {
    const byCell = sumDistances(row);
    for (const tally of tallies) {
      const { byCluster, clusterOfCell } = tally;
      byCluster.fill(0);
      for (let cell = 0; cell < byCell.length; cell++) byCluster[clusterOfCell[cell]!]! += byCell[cell]!;
      tally.sum += silhouetteOf(byCluster, tally.sizes, tally.labels[row]!);
    }
  }
  return tallies.map(({ sum }) => sum);
}

/** It is 0 for a point alone in its cluster, as in scikit-learn. */
function silhouetteOf(distances: Float64Array, sizes: readonly number[], own: number): number {
  const within = distances[own]! / (sizes[own]! - 1);
  let nearest = Infinity;
  for (let cluster = 0; cluster < sizes.length; cluster++) {
    if (cluster !== own && sizes[cluster]! > 0)
      nearest = Math.min(nearest, distances[cluster]! / sizes[cluster]!);
  }
  return (nearest - within) / Math.max(nearest, within) || 0;
}

/** Returns the function that sums a row's distances to the points of each cell. Its result is reused. */
function distanceSummer(
  points: Matrix,
  order: Uint32Array,
  cellEnds: Uint32Array,
): (row: number) => Float64Array {
  const { rows, columns, values } = points;
  // Features go four at a time, padded with zeros, so that the innermost loop is over points.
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
    for (let cell = 0, place = 0; cell < cellEnds.length; cell++) {
      let sum = 0;
      for (const end = cellEnds[cell]!; place < end; place++) sum += Math.sqrt(squares[place]!);
      byCell[cell] = sum;
    }
    return byCell;
  };
}

function addSquares(
  squares: Float64Array,
  quad: Float64Array,
  a: number,
  b: number,
  c: number,
  d: number,
): void {
  for (let place = 0, at = 0; place < squares.length; place++, at += 4) {
    const w = quad[at]! - a;
    const x = quad[at + 1]! - b;
    const y = quad[at + 2]! - c;
    const z = quad[at + 3]! - d;
    squares[place]! += w * w + x * x + y * y + z * z;
  }
}
