import { allocateMatrix, squaredDistance, type Matrix } from '../matrix.js';

/** Labels take a byte. */
export const MAX_CLUSTERS = 50;

export interface Assignment {
  labels: Uint8Array;
  /** The sum of the squared distances to the nearest centroid. */
  inertia: number;
}

/** Gives each point its nearest centroid, and the first of them in a tie. */
export function assign({ rows, columns, values }: Matrix, centroids: Matrix): Assignment {
  const labels = new Uint8Array(rows);
  let inertia = 0;
  for (let row = 0; row < rows; row++) {
    let least = Infinity;
    for (let cluster = 0; cluster < centroids.rows; cluster++) {
      const distance = squaredDistance(values, row * columns, centroids.values, cluster * columns, columns);
      if (distance < least) {
        least = distance;
        labels[row] = cluster;
      }
    }
    inertia += least;
  }
  return { labels, inertia };
}

export function clusterSizes(labels: Uint8Array, clusters: number): number[] {
  const sizes = new Array<number>(clusters).fill(0);
  for (const label of labels) sizes[label]!++;
  return sizes;
}

/** Each cluster's mean of each column, over the values that aren't missing; NaN where it has none. */
export function clusterMeans(
  { rows, columns, values }: Matrix,
  labels: Uint8Array,
  clusters: number,
): Matrix {
  const means = allocateMatrix(clusters, columns);
  const counts = new Float64Array(clusters * columns);
  for (let row = 0; row < rows; row++) {
    for (let column = 0, at = labels[row]! * columns; column < columns; column++, at++) {
      const value = values[row * columns + column]!;
      if (Number.isNaN(value)) continue;
      means.values[at]! += value;
      counts[at]!++;
    }
  }
  counts.forEach((count, at) => (means.values[at]! /= count));
  return means;
}
