import { distinctRows, indices, nonMissingValues, select, shuffled, type Matrix } from '../matrix.js';
import { fitPreparation, prepare, type Preparation, type PreparationSettings } from '../preparation.js';
import { Random } from '../random.js';
import { selectFeatures, type Selection } from './select-features.js';

export interface TrainingSetTask extends PreparationSettings {
  raw: Matrix;
  selection: Selection | null;
  minClusters: number;
  maxClusters: number;
  folds: number;
  seed: number;
}

/** Whether a raw column is used for clustering, and why not if it isn't. */
export interface ColumnReport {
  /** The number of rows without a value. */
  missing: number;
  outcome: 'kept' | 'constant' | 'too large' | 'not selected';
  /** The score from feature selection. Null if the column didn't go through it. */
  score: number | null;
}

export interface TrainingSet {
  /** A report for each column of the raw matrix. */
  columns: ColumnReport[];
  preparation: Preparation;
  /** The scaled values of the kept columns, for the rows that have a value in at least one of those columns. */
  points: Matrix;
  /** The number of distinct points, counted only up to `maxClusters`. */
  distinctPoints: number;
  /** Each point's cross-validation fold. */
  foldOf: Uint8Array;
}

/** A column with a value larger than this is dropped, because sums of its squares could overflow. */
const MAX_MAGNITUDE = 1e100;

/**
 * Turns raw features into the points that every k-means candidate is fitted on. It drops unusable columns, applies
 * feature selection, scales the values, and assigns cross-validation folds.
 */
export function buildTrainingSet(task: TrainingSetTask): TrainingSet {
  const { raw, selection, seed } = task;
  const columns = Array.from({ length: raw.columns }, (_, column): ColumnReport => {
    const present = nonMissingValues(raw, column);
    const isConstant = present.every((value) => value === present[0]);
    const isHuge = present.some((value) => Math.abs(value) > MAX_MAGNITUDE);
    return {
      missing: raw.rows - present.length,
      outcome: isConstant ? 'constant' : isHuge ? 'too large' : 'kept',
      score: null,
    };
  });

  if (selection && keptColumnIndexes(columns).length > 0) {
    const usable = keptSubmatrix(raw, columns);
    const provisionalClusters = Math.floor((task.minClusters + task.maxClusters) / 2);
    const featureScores = selectFeatures(
      prepare(fitPreparation(usable, task), usable),
      selection,
      provisionalClusters,
      seed,
    );
    keptColumnIndexes(columns).forEach((column, index) => {
      const { score, isKept } = featureScores[index]!;
      columns[column] = { ...columns[column]!, score, outcome: isKept ? 'kept' : 'not selected' };
    });
  }

  const kept = keptSubmatrix(raw, columns);
  const preparation = fitPreparation(kept, task);
  const points = prepare(preparation, kept, { isShared: true });
  const foldOf = new Uint8Array(new SharedArrayBuffer(points.rows));
  shuffled(points.rows, new Random(seed, -1)).forEach((row, index) => (foldOf[row] = index % task.folds));
  return {
    columns,
    preparation,
    points,
    distinctPoints: distinctRows(points, task.maxClusters).length,
    foldOf,
  };
}

function keptColumnIndexes(columns: readonly ColumnReport[]): number[] {
  return columns.flatMap(({ outcome }, column) => (outcome === 'kept' ? [column] : []));
}

/** Returns the raw matrix with only the kept columns, and only the rows that have a value in at least one of them. */
export function keptSubmatrix(raw: Matrix, columns: readonly ColumnReport[]): Matrix {
  const kept = keptColumnIndexes(columns);
  const rows = indices(raw.rows).filter((row) =>
    kept.some((column) => !Number.isNaN(raw.values[row * raw.columns + column])),
  );
  return rows.length === raw.rows && kept.length === raw.columns ? raw : select(raw, rows, kept);
}
