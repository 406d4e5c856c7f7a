import { distinctRows, indices, presentIn, select, shuffled, type Matrix } from '../matrix.js';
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
const LARGEST_VALUE = 1e100;

/**
 * Turns raw features into the points that every k-means candidate is fitted on. It drops unusable columns, applies
 * feature selection, scales the values, and assigns cross-validation folds.
 */
export function buildTrainingSet(task: TrainingSetTask): TrainingSet {
  const { raw, selection, seed } = task;
  const columns = Array.from({ length: raw.columns }, (_, column): ColumnReport => {
    const present = presentIn(raw, column);
    const isConstant = present.every((value) => value === present[0]);
    const isHuge = present.some((value) => Math.abs(value) > LARGEST_VALUE);
    return {
      missing: raw.rows - present.length,
      outcome: isConstant ? 'constant' : isHuge ? 'too large' : 'kept',
      score: null,
    };
  });

  if (selection && keptOf(columns).length > 0) {
    const usable = keptPart(raw, columns);
    const provisionalClusters = Math.floor((task.minClusters + task.maxClusters) / 2);
    const verdicts = selectFeatures(
      prepare(fitPreparation(usable, task), usable),
      selection,
      provisionalClusters,
      seed,
    );
    keptOf(columns).forEach((column, place) => {
      const { score, isKept } = verdicts[place]!;
      columns[column] = { ...columns[column]!, score, outcome: isKept ? 'kept' : 'not selected' };
    });
  }

  const kept = keptPart(raw, columns);
  const preparation = fitPreparation(kept, task);
  const points = prepare(preparation, kept, { isShared: true });
  const foldOf = new Uint8Array(new SharedArrayBuffer(points.rows));
  shuffled(points.rows, new Random(seed, -1)).forEach((row, place) => (foldOf[row] = place % task.folds));
  return {
    columns,
    preparation,
    points,
    distinctPoints: distinctRows(points, task.maxClusters).length,
    foldOf,
  };
}

function keptOf(columns: readonly ColumnReport[]): number[] {
  return columns.flatMap(({ outcome }, column) => (outcome === 'kept' ? [column] : []));
}

/** Returns the raw matrix with only the kept columns, and only the rows that have a value in at least one of them. */
export function keptPart(raw: Matrix, columns: readonly ColumnReport[]): Matrix {
  const kept = keptOf(columns);
  const rows = indices(raw.rows).filter((row) =>
    kept.some((column) => !Number.isNaN(raw.values[row * raw.columns + column])),
  );
  return rows.length === raw.rows && kept.length === raw.columns ? raw : select(raw, rows, kept);
}
