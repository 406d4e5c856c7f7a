import { setPriority } from 'node:os';
import { assign } from '../analytics/clustering/assign.js';
import { fitAllRows, heldOutInertia, type FitTask } from '../analytics/clustering/kmeans.js';
import { profileClusters, type Profiles } from '../analytics/clustering/profiles.js';
import { scatterMetrics, type ScatterMetrics } from '../analytics/clustering/scatter-metrics.js';
import {
  EXACT_SILHOUETTE_ROWS,
  SAMPLED_SILHOUETTE_ROWS,
  silhouetteSums,
} from '../analytics/clustering/silhouette.js';
import { buildTrainingSet, keptPart, type TrainingSet } from '../analytics/clustering/training-set.js';
import { sampleRows, type Matrix } from '../analytics/matrix.js';
import { Random } from '../analytics/random.js';

// Requests come first. On Linux a priority is the thread's; elsewhere it would be the whole server's.
if (process.platform === 'linux') setPriority(19);

export { buildTrainingSet, heldOutInertia };

export function fitAndMeasure(task: FitTask): { centroids: Matrix } & ScatterMetrics {
  const centroids = fitAllRows(task);
  return { centroids, ...scatterMetrics(task.points, assign(task.points, centroids).labels, centroids.rows) };
}

/** For each model, what one of `parts` slices of the rows adds to its mean silhouette. */
export function silhouettePart(task: {
  points: Matrix;
  models: Matrix[];
  seed: number;
  part: number;
  parts: number;
}): number[] {
  const isExact = task.points.rows <= EXACT_SILHOUETTE_ROWS;
  const points = isExact
    ? task.points
    : sampleRows(task.points, SAMPLED_SILHOUETTE_ROWS, new Random(task.seed, -2));
  const labellings = task.models.map((centroids) => ({
    labels: assign(points, centroids).labels,
    clusters: centroids.rows,
  }));
  const edge = (part: number): number => Math.floor((points.rows * part) / task.parts);
  return silhouetteSums(points, labellings, edge(task.part), edge(task.part + 1)).map(
    (sum) => sum / points.rows,
  );
}

export function profile({
  raw,
  set,
  centroids,
}: {
  raw: Matrix;
  set: TrainingSet;
  centroids: Matrix;
}): Profiles {
  return profileClusters(keptPart(raw, set.columns), assign(set.points, centroids).labels, centroids.rows);
}
