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

export interface ColumnReport {
  missing: number;
  outcome: 'kept' | 'constant' | 'too large' | 'not selected';
  score: number | null;
}

export interface TrainingSet {
  /** One for each column of `raw`. */
  columns: ColumnReport[];
  preparation: Preparation;
  /** The kept columns, scaled, of the rows that have a value in any of them. */
  points: Matrix;
  /** How many points differ, counted no further than `maxClusters`. */
  distinctPoints: number;
  foldOf: Uint8Array;
}

/** Squares of larger numbers, and their sums, would overflow. */
const LARGEST_VALUE = 1e100;

/** Turns raw features into the points that every candidate is fitted on. */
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

/** The kept columns of the rows that have a value in any of them. */
export function keptPart(raw: Matrix, columns: readonly ColumnReport[]): Matrix {
  const kept = keptOf(columns);
  const rows = indices(raw.rows).filter((row) =>
    kept.some((column) => !Number.isNaN(raw.values[row * raw.columns + column])),
  );
  return rows.length === raw.rows && kept.length === raw.columns ? raw : select(raw, rows, kept);
}
