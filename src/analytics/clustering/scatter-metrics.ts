import { squaredDistance, type Matrix } from '../matrix.js';
import { mean } from '../moments.js';
import { clusterMeans, clusterSizes } from './assign.js';

/** The clustering quality metrics that take linear time. Like scikit-learn's, they use the labels, not the centroids. */
export interface ScatterMetrics {
  inertia: number;
  daviesBouldin: number;
  calinskiHarabasz: number;
}

/** Computes inertia, the Davies–Bouldin index and the Calinski–Harabasz index. No cluster may be empty. */
export function scatterMetrics(points: Matrix, labels: Uint8Array, clusters: number): ScatterMetrics {
  const { rows, columns, values } = points;
  const sizes = clusterSizes(labels, clusters);
  const means = clusterMeans(points, labels, clusters).values;
  const centre = clusterMeans(points, new Uint8Array(rows), 1).values;

  let inertia = 0;
  const spreads = new Float64Array(clusters);
  for (let row = 0; row < rows; row++) {
    const label = labels[row]!;
    const squared = squaredDistance(values, row * columns, means, label * columns, columns);
    inertia += squared;
    spreads[label]! += Math.sqrt(squared) / sizes[label]!;
  }

  const worstOverlaps = spreads.map((spread, cluster) =>
    spreads.reduce((worst, otherSpread, other) => {
      const gap = Math.sqrt(squaredDistance(means, cluster * columns, means, other * columns, columns));
      return gap === 0 ? worst : Math.max(worst, (spread + otherSpread) / gap);
    }, 0),
  );
  const between = sizes.reduce(
    (sum, size, cluster) => sum + size * squaredDistance(means, cluster * columns, centre, 0, columns),
    0,
  );
  return {
    inertia,
    daviesBouldin: mean(worstOverlaps),
    // The index would be infinite if each cluster's points were identical. scikit-learn returns 1 in that case.
    calinskiHarabasz:
      inertia === 0 || clusters < 2 ? 1 : (between * (rows - clusters)) / (inertia * (clusters - 1)),
  };
}
