import { indices, presentIn, sampleRows, select, type Matrix } from '../matrix.js';
import { mean, variance } from '../moments.js';
import { Random } from '../random.js';
import { assign, clusterSizes } from './assign.js';
import { breathe } from './breathing.js';
import { lloyd } from './lloyd.js';
import type { Initialisation } from './options.js';
import { drawStart } from './starts.js';

export interface KMeansSettings {
  clusters: number;
  initialisation: Initialisation;
  maxIterations: number;
  /** Of the centroids' squared movement, relative to the features' mean variance, as in scikit-learn. */
  tolerance: number;
  restarts: number;
}

/** Above this many rows the restarts compete on a sample, and only the winner is refined on them all. */
const RESTART_ROWS = 30_000;

/** The centroids of the best of several runs, improved. */
function fitKMeans(points: Matrix, settings: KMeansSettings, random: Random): Matrix {
  const { clusters, initialisation, maxIterations, tolerance, restarts } = settings;
  const sample = sampleRows(points, RESTART_ROWS, random);
  const variances = Array.from({ length: sample.columns }, (_, column) =>
    variance(presentIn(sample, column)),
  );
  const stopping = { maxIterations, leastShift: tolerance * mean(variances) };

  let best: { centroids: Matrix; inertia: number } | undefined;
  for (let run = 0; run < restarts; run++) {
    const centroids = lloyd(sample, drawStart(sample, clusters, initialisation, random), stopping);
    const { inertia } = assign(sample, centroids);
    if (!best || inertia < best.inertia) best = { centroids, inertia };
  }
  const improved = breathe(sample, best!.centroids, stopping, random);
  return sample === points ? improved : lloyd(points, improved, stopping);
}

export interface FitTask {
  points: Matrix;
  settings: KMeansSettings;
  /** Each task has its own stream, so the result doesn't depend on which thread runs it, or when. */
  seed: number;
  stream: number;
}

/** Fits on all rows. The clusters come largest first, and an empty one is dropped. */
export function fitAllRows({ points, settings, seed, stream }: FitTask): Matrix {
  const centroids = fitKMeans(points, settings, new Random(seed, stream));
  const sizes = clusterSizes(assign(points, centroids).labels, centroids.rows);
  const order = [...sizes.keys()]
    .filter((cluster) => sizes[cluster]! > 0)
    .sort((a, b) => sizes[b]! - sizes[a]!);
  return select(centroids, order);
}

/** Fits on the rows outside a fold, and returns the inertia of those in it. */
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
