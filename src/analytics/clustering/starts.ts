import { kmeans } from 'ml-kmeans';
import { distinctRows, matrixOf, rowsOf, select, type Matrix } from '../matrix.js';
import type { Random } from '../random.js';
import type { Initialisation } from './options.js';

/** `ml-kmeans` works on arrays of arrays, so it gets a sample of this size, and the rest is left to `lloyd`. */
const SEEDING_ROWS = 512;

/** The first centroids of a run. */
export function drawStart(points: Matrix, clusters: number, method: Initialisation, random: Random): Matrix {
  const sample = select(
    points,
    Array.from({ length: SEEDING_ROWS }, () => random.below(points.rows)),
  );
  const distinct = distinctRows(sample, clusters + 1);
  if (method === 'RANDOM' || distinct.length <= clusters) {
    // With too few points a centroid repeats. Its cluster is then empty, and `lloyd` finds it a point if one exists.
    return select(
      sample,
      Array.from({ length: clusters }, (_, cluster) => distinct[cluster % distinct.length]!),
    );
  }
  const options = {
    initialization: 'kmeans++',
    maxIterations: 1,
    seed: 1 + random.below(2 ** 31 - 1),
  } as const;
  return matrixOf(kmeans(rowsOf(sample), clusters, options).centroids);
}
