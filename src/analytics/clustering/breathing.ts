import { allocateMatrix, select, squaredDistance, type Matrix } from '../matrix.js';
import type { Random } from '../random.js';
import { assign } from './assign.js';
import { lloyd, type StoppingRule } from './lloyd.js';

/** The number of centroids that the first cycle adds and removes. */
const MAX_DEPTH = 3;
/** If a cycle lowers the inertia by less than this fraction, the next cycle adds and removes one centroid fewer. */
const MIN_GAIN = 1e-4;

/**
 * Improves a converged clustering by Fritzke's breathing k-means. Each cycle adds `depth` centroids where the error is
 * largest ("breathing in"), runs Lloyd's algorithm, removes the least useful centroids ("breathing out"), and runs it
 * again. This escapes the local optima that restarts keep finding at larger k.
 */
export function breathe(points: Matrix, converged: Matrix, stopping: StoppingRule, random: Random): Matrix {
  let best = { centroids: converged, inertia: assign(points, converged).inertia };
  for (let depth = Math.min(MAX_DEPTH, converged.rows); depth > 0 && best.inertia > 0;) {
    const grown = lloyd(points, breatheIn(points, best.centroids, depth, random), stopping);
    const centroids = lloyd(points, breatheOut(points, grown, depth), stopping);
    const { inertia } = assign(points, centroids);
    if (inertia >= best.inertia * (1 - MIN_GAIN)) depth--;
    if (inertia < best.inertia) best = { centroids, inertia };
  }
  return best.centroids;
}

/** Adds a second centroid, at a small random offset from the first, to the `count` clusters with the largest error. */
function breatheIn(points: Matrix, centroids: Matrix, count: number, random: Random): Matrix {
  const { errors } = errorsAndUtilities(points, centroids);
  const worst = [...errors.keys()].sort((a, b) => errors[b]! - errors[a]!).slice(0, count);
  const grown = allocateMatrix(centroids.rows + count, centroids.columns);
  const step = 0.01 * Math.sqrt(errors.reduce((sum, error) => sum + error) / points.rows);
  grown.values.set(centroids.values);
  grown.values.set(
    select(centroids, worst).values.map((value) => value + step * (random.next() - 0.5)),
    centroids.values.length,
  );
  return grown;
}

/**
 * Removes the `count` centroids with the lowest utility. Two close centroids both have a low utility, so the nearest
 * neighbour of each removed centroid is protected from removal.
 */
function breatheOut(points: Matrix, centroids: Matrix, count: number): Matrix {
  const { rows, columns, values } = centroids;
  const { utilities } = errorsAndUtilities(points, centroids);
  const kept = new Set([...utilities.keys()].sort((a, b) => utilities[a]! - utilities[b]!));
  const spared = new Set<number>();
  for (const cluster of kept) {
    if (kept.size === rows - count) break;
    if (spared.has(cluster)) continue;
    kept.delete(cluster);
    const distanceTo = (other: number): number =>
      squaredDistance(values, cluster * columns, values, other * columns, columns);
    spared.add(
      [...kept].reduce((nearest, other) => (distanceTo(other) < distanceTo(nearest) ? other : nearest)),
    );
  }
  return select(centroids, [...kept]);
}

/** Returns each cluster's error (its inertia) and utility (how much the total inertia would rise without it). */
function errorsAndUtilities(
  { rows, columns, values }: Matrix,
  centroids: Matrix,
): { errors: Float64Array; utilities: Float64Array } {
  const errors = new Float64Array(centroids.rows);
  const utilities = new Float64Array(centroids.rows);
  for (let row = 0; row < rows; row++) {
    let nearest = 0;
    let minDistance = Infinity;
    let secondDistance = Infinity;
    for (let cluster = 0; cluster < centroids.rows; cluster++) {
      const distance = squaredDistance(values, row * columns, centroids.values, cluster * columns, columns);
      secondDistance = Math.min(secondDistance, Math.max(minDistance, distance));
      if (distance < minDistance) {
        minDistance = distance;
        nearest = cluster;
      }
    }
    errors[nearest]! += minDistance;
    utilities[nearest]! += secondDistance - minDistance;
  }
  return { errors, utilities };
}
