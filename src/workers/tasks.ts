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
import { buildTrainingSet, keptSubmatrix, type TrainingSet } from '../analytics/clustering/training-set.js';
import type { Examples, Predictions } from '../analytics/learning/estimator.js';
import { permutationImportance } from '../analytics/learning/importance.js';
import { leakStatisticsOf, type LeakStatistics } from '../analytics/learning/leaks.js';
import { metricsOf, type Metrics } from '../analytics/learning/metrics.js';
import {
  estimatorOf,
  fitPipeline,
  predict,
  prepare,
  type Candidate,
  type Pipeline,
} from '../analytics/learning/pipeline.js';
import { rowsOutsideFold } from '../analytics/learning/splits.js';
import { targetOf, type Table } from '../analytics/learning/table.js';
import { joinTeam } from '../analytics/learning/team.js';
import { sampleRows, type Matrix } from '../analytics/matrix.js';
import { featureColumns, type FeatureBatch } from '../analytics/propensity/feature-columns.js';
import { prune, type Pruning } from '../analytics/propensity/prune.js';
import { toModelInput, score, type Scorer } from '../analytics/propensity/scorer.js';
import { Random } from '../analytics/random.js';

// This module runs on worker threads, and each export is a task that the pool calls by name.

// Lower the thread's priority, so that requests are served first. Only Linux has a priority for each thread: elsewhere
// this would slow the whole server.
if (process.platform === 'linux') setPriority(19);

export { buildTrainingSet, heldOutInertia, permutationImportance };

/** Fits k-means on all points, and returns the centroids with their inertia and other quality metrics. */
export function fitAndMeasure(task: FitTask): { centroids: Matrix } & ScatterMetrics {
  const centroids = fitAllRows(task);
  return { centroids, ...scatterMetrics(task.points, assign(task.points, centroids).labels, centroids.rows) };
}

/**
 * Computes one slice of the mean silhouette of each clustering in `models`, which are sets of centroids. The rows are
 * cut into `parts` slices, and the results of all slices add up to the mean.
 */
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
  const firstRowOf = (part: number): number => Math.floor((points.rows * part) / task.parts);
  return silhouetteSums(points, labellings, firstRowOf(task.part), firstRowOf(task.part + 1)).map(
    (sum) => sum / points.rows,
  );
}

/** Describes each cluster by its members' mean feature values, in the features' original units. */
export function profile({
  raw,
  set,
  centroids,
}: {
  raw: Matrix;
  set: TrainingSet;
  centroids: Matrix;
}): Profiles {
  return profileClusters(
    keptSubmatrix(raw, set.columns),
    assign(set.points, centroids).labels,
    centroids.rows,
  );
}

/** Computes each feature's leak statistics, which show whether the feature alone gives the target away. */
export function computeLeakStatistics({
  table,
  rows,
}: {
  table: Table;
  rows: Uint32Array;
}): LeakStatistics[] {
  return table.columns.map((column) => leakStatisticsOf(column, table.target, rows));
}

/** Runs one fold of cross-validation: fits a candidate on the other folds, then predicts and evaluates this one. */
export function tryFold(task: {
  table: Table;
  folds: Uint32Array[];
  fold: number;
  candidate: Candidate;
  seed: number;
}): { metrics: Metrics; predictions: Predictions } {
  const { table, folds, fold } = task;
  const rows = folds[fold]!;
  const predictions = predictRows({
    pipeline: fitPipeline(table, rowsOutsideFold(folds, fold), task.candidate, task.seed),
    table,
    rows,
  });
  return { metrics: metricsOf(targetOf(table.target, rows), predictions), predictions };
}

/** Fits the encodings and encodes the rows into shared memory, for the threads of `fitInTeam` to read. */
export function prepareShared({
  table,
  rows,
}: {
  table: Table;
  rows: Uint32Array;
}): ReturnType<typeof prepare> {
  return prepare(table, rows, { isShared: true });
}

/**
 * Runs one thread's part of a model fit that `size` threads do together. All of them must be running at once, because
 * they wait for each other.
 */
export function fitInTeam(task: {
  examples: Examples;
  candidate: Candidate;
  seed: number;
  memory: SharedArrayBuffer;
  rank: number;
  size: number;
}): object {
  const { algorithm, settings } = task.candidate;
  return estimatorOf(algorithm).fit(
    task.examples,
    settings,
    task.seed,
    joinTeam(task.memory, task.rank, task.size),
  );
}

export function predictRows({
  pipeline,
  table,
  rows,
}: {
  pipeline: Pipeline;
  table: Table;
  rows: Uint32Array;
}): Predictions {
  return predict(
    pipeline,
    table.columns.map(({ values }) => values),
    rows,
  );
}

/** Computes a propensity model's features for a batch of players. */
export function featurise(batch: FeatureBatch): Float32Array[] {
  return featureColumns(batch);
}

/**
 * Selects the useful candidate features of a propensity model. It first log-transforms the columns in place. They are
 * in shared memory, so the caller is left with columns that are ready to train on.
 */
export function pruneCandidates(task: { columns: Float32Array[]; outcomes: Float32Array }): Pruning {
  for (const column of task.columns) column.set(toModelInput(column));
  return prune(task);
}

let cachedScorer: { text: string; scorer: Scorer } | undefined;

/**
 * Returns a propensity model's probability for each player in `timelines`. The scorer arrives as JSON text, which is
 * quicker to send with every batch than a forest's arrays, and the thread caches the parsed result.
 */
export function scoreTimelines({ scorer: text, ...task }: FeatureBatch & { scorer: string }): Float64Array {
  if (cachedScorer?.text !== text) cachedScorer = { text, scorer: JSON.parse(text) as Scorer };
  return score(cachedScorer.scorer, featurise(task));
}
