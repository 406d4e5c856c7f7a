import { kmeans } from 'ml-kmeans';
import { distinctRows, matrixOf, rowsOf, select, type Matrix } from '../matrix.js';
import type { Random } from '../random.js';
import type { Initialisation } from './options.js';

/** Initial centroids come from a sample of this many rows, because `ml-kmeans` needs them copied into plain arrays. */
const SEEDING_ROWS = 512;

/** Draws the initial centroids of one k-means run, at random or by k-means++. */
export function initialCentroids(
  points: Matrix,
  clusters: number,
  method: Initialisation,
  random: Random,
): Matrix {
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
