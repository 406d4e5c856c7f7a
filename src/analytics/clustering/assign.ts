import { allocateMatrix, squaredDistance, type Matrix } from '../matrix.js';

/** The maximum number of clusters. A cluster label must fit in one byte. */
export const MAX_CLUSTERS = 50;

export interface Assignment {
  /** For each point, the index of its nearest centroid. */
  labels: Uint8Array;
  /** The sum of the squared distances to the nearest centroid. */
  inertia: number;
}

/** Assigns each point to its nearest centroid. A tie goes to the centroid with the lower index. */
export function assign({ rows, columns, values }: Matrix, centroids: Matrix): Assignment {
  const labels = new Uint8Array(rows);
  let inertia = 0;
  for (let row = 0; row < rows; row++) {
    let minDistance = Infinity;
    for (let cluster = 0; cluster < centroids.rows; cluster++) {
      const distance = squaredDistance(values, row * columns, centroids.values, cluster * columns, columns);
      if (distance < minDistance) {
        minDistance = distance;
        labels[row] = cluster;
      }
    }
    inertia += minDistance;
  }
  return { labels, inertia };
}

export function clusterSizes(labels: Uint8Array, clusters: number): number[] {
  const sizes = new Array<number>(clusters).fill(0);
  for (const label of labels) sizes[label]!++;
  return sizes;
}

/** Returns each cluster's mean of each column, ignoring missing values. A mean is NaN if all its values are missing. */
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
