import { indices, nonMissingValues, sampleRows, select, type Matrix } from '../matrix.js';
import { mean, variance } from '../moments.js';
import { Random } from '../random.js';
import { assign, clusterSizes } from './assign.js';
import { breathe } from './breathing.js';
import { lloyd } from './lloyd.js';
import type { Initialisation } from './options.js';
import { initialCentroids } from './initial-centroids.js';

export interface KMeansSettings {
  clusters: number;
  initialisation: Initialisation;
  maxIterations: number;
  /**
   * A run stops when the centroids' summed squared movement is at most `tolerance` times the features' mean variance,
   * as in scikit-learn.
   */
  tolerance: number;
  restarts: number;
}

/** Above this many rows the restarts compete on a sample, and only the winner is refined on them all. */
const RESTART_ROWS = 30_000;

/** Runs k-means from several random starts, improves the best run by breathing k-means, and returns its centroids. */
function fitKMeans(points: Matrix, settings: KMeansSettings, random: Random): Matrix {
  const { clusters, initialisation, maxIterations, tolerance, restarts } = settings;
  const sample = sampleRows(points, RESTART_ROWS, random);
  const variances = Array.from({ length: sample.columns }, (_, column) =>
    variance(nonMissingValues(sample, column)),
  );
  const stopping = { maxIterations, minShift: tolerance * mean(variances) };

  let best: { centroids: Matrix; inertia: number } | undefined;
  for (let run = 0; run < restarts; run++) {
    const centroids = lloyd(sample, initialCentroids(sample, clusters, initialisation, random), stopping);
    const { inertia } = assign(sample, centroids);
    if (!best || inertia < best.inertia) best = { centroids, inertia };
  }
  const improved = breathe(sample, best!.centroids, stopping, random);
  return sample === points ? improved : lloyd(points, improved, stopping);
}

export interface FitTask {
  points: Matrix;
  settings: KMeansSettings;
  /** Each task has its own random `stream` of this seed, so its result doesn't depend on which thread runs it, or when. */
  seed: number;
  stream: number;
}

/** Fits k-means on all rows and returns the centroids, the largest cluster first. Empty clusters are dropped. */
export function fitAllRows({ points, settings, seed, stream }: FitTask): Matrix {
  const centroids = fitKMeans(points, settings, new Random(seed, stream));
  const sizes = clusterSizes(assign(points, centroids).labels, centroids.rows);
  const order = [...sizes.keys()]
    .filter((cluster) => sizes[cluster]! > 0)
    .sort((a, b) => sizes[b]! - sizes[a]!);
  return select(centroids, order);
}

/** Fits k-means on the rows outside `fold`, and returns the inertia of the rows in it. `foldOf` has each row's fold. */
export function heldOutInertia({
  points,
  settings,
  seed,
  stream,
  foldOf,
  fold,
}: FitTask & { foldOf: Uint8Array; fold: number }): number {
  const rows = indices(points.rows);
  const centroids = fitKMeans(
    select(
      points,
      rows.filter((row) => foldOf[row] !== fold),
    ),
    settings,
    new Random(seed, stream),
  );
  return assign(
    select(
      points,
      rows.filter((row) => foldOf[row] === fold),
    ),
    centroids,
  ).inertia;
}
