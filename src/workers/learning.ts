import { availableParallelism } from 'node:os';
import type { Examples, Predictions } from '../analytics/learning/estimator.js';
import { lossOf, meanMetrics, type Metrics } from '../analytics/learning/metrics.js';
import { estimatorOf, type Candidate, type Pipeline } from '../analytics/learning/pipeline.js';
import { stratifiedFolds, sampleRowIndexes } from '../analytics/learning/splits.js';
import type { Table } from '../analytics/learning/table.js';
import { rangeForThread, teamMemory } from '../analytics/learning/team.js';
import { Random } from '../analytics/random.js';
import type { RunTask } from './pool.js';

/** The maximum number of threads for one job. More would spend longer summing their histograms than they save. */
const MAX_THREADS = 8;
const MIN_ROWS_PER_THREAD = 5000;
/** Permutation importance is measured on a sample of at most this many rows. */
const IMPORTANCE_ROWS = 5000;

/** An algorithm and its hyperparameters, with their cross-validation result. */
export interface TriedCandidate extends Candidate {
  /** Each metric's mean over the folds. */
  metrics: Metrics;
  isChosen: boolean;
}

/** The inputs of a grid search. `rows` are the indexes of the table's training rows. */
export interface Search {
  table: Table;
  rows: Uint32Array;
  candidates: Candidate[];
  folds: number;
  seed: number;
  onProgress: (progress: number) => void;
}

export interface SearchResult {
  tried: TriedCandidate[];
  chosen: Candidate;
  /** The chosen candidate's out-of-fold predictions: for each fold, those of a model fitted on the other folds. */
  heldOut: { rows: Uint32Array; predictions: Predictions }[];
}

/** Cross-validates every candidate on the same folds, and chooses the one with the lowest mean loss. */
export async function searchCandidates(
  run: RunTask,
  { table, rows, candidates, seed, ...search }: Search,
): Promise<SearchResult> {
  const folds = stratifiedFolds(rows, table.target, search.folds, new Random(seed, -2));
  let done = 0;
  const results = await Promise.all(
    candidates.map((candidate) =>
      Promise.all(
        folds.map(async (_, fold) => {
          const result = await run('tryFold', { table, folds, fold, candidate, seed });
          search.onProgress(++done / (candidates.length * folds.length));
          return result;
        }),
      ),
    ),
  );
  const metrics = results.map((foldResults) => meanMetrics(foldResults.map((fold) => fold.metrics)));
  const best = metrics.reduce(
    (bestIndex, each, index) => (lossOf(each) < lossOf(metrics[bestIndex]!) ? index : bestIndex),
    0,
  );
  return {
    tried: candidates.map((candidate, index) => ({
      ...candidate,
      metrics: metrics[index]!,
      isChosen: index === best,
    })),
    chosen: candidates[best]!,
    heldOut: results[best]!.map(({ predictions }, fold) => ({ rows: folds[fold]!, predictions })),
  };
}

/**
 * Fits the encodings and one model on the given rows, with several threads working together. No other task may be
 * running in the pool, because those threads wait for each other and so must all run at once.
 */
export async function fitOnAllCores(
  run: RunTask,
  table: Table,
  rows: Uint32Array,
  candidate: Candidate,
  seed: number,
): Promise<Pipeline> {
  const { preparation, examples } = await run('prepareShared', { table, rows });
  return {
    ...preparation,
    algorithm: candidate.algorithm,
    model: await fitExamples(run, examples, candidate, seed),
  };
}

/** Fits a model to examples that are already encoded, on several threads, and merges the threads' results. */
export async function fitExamples(
  run: RunTask,
  examples: Examples,
  candidate: Candidate,
  seed: number,
): Promise<object> {
  const memory = teamMemory(threadsFor(examples.rows));
  const parts = await runInParallel(threadsFor(examples.rows), (member) =>
    run('fitInTeam', { examples, candidate, seed, memory, ...member }),
  );
  return estimatorOf(candidate.algorithm).merge(parts);
}

/** Predicts the given rows of a table, splitting them between threads. */
export async function predictOnAllCores(
  run: RunTask,
  pipeline: Pipeline,
  table: Table,
  rows: Uint32Array,
): Promise<Predictions> {
  const width = pipeline.classes || 1;
  const predictions = new Float64Array(rows.length * width);
  await runInParallel(threadsFor(rows.length), async (part) => {
    const [from, to] = rangeForThread(rows.length, part);
    predictions.set(await run('predictRows', { pipeline, table, rows: rows.slice(from, to) }), from * width);
  });
  return predictions;
}

/**
 * Returns each feature's permutation importance, the highest first, measured on a sample of `task.rows`. Those should
 * be rows that the pipeline was not fitted on.
 */
export async function importancesOf(
  run: RunTask,
  task: { pipeline: Pipeline; table: Table; rows: Uint32Array; seed: number },
  features: readonly { name: string }[],
): Promise<{ feature: string; importance: number }[]> {
  const rows = sampleRowIndexes(task.rows, IMPORTANCE_ROWS, new Random(task.seed, -4));
  const all = [...features.keys()];
  const parts = await runInParallel(threadsFor(rows.length * all.length), (part) =>
    run('permutationImportance', { ...task, rows, features: all.slice(...rangeForThread(all.length, part)) }),
  );
  return parts
    .flat()
    .map((importance, index) => ({ feature: features[index]!.name, importance }))
    .sort((a, b) => b.importance - a.importance);
}

function threadsFor(rows: number): number {
  return Math.min(MAX_THREADS, availableParallelism(), Math.ceil(rows / MIN_ROWS_PER_THREAD));
}

/** Calls `work` `size` times concurrently, with ranks from 0, and returns the results in rank order. */
function runInParallel<Result>(
  size: number,
  work: (part: { rank: number; size: number }) => Promise<Result>,
): Promise<Result[]> {
  return Promise.all(Array.from({ length: size }, (_, rank) => work({ rank, size })));
}
