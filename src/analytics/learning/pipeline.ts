import { indices } from '../matrix.js';
import { boosting } from './boosting.js';
import { encode, fitEncoding, meanAndDeviation, type Encoding } from './encoding.js';
import type { DesignMatrix, Estimator, Examples, Predictions } from './estimator.js';
import { forest } from './forest.js';
import { linear } from './linear.js';
import { sharedDoubles, type Table } from './table.js';
import { SINGLE_THREAD } from './team.js';

const ESTIMATORS = { LINEAR: linear, RANDOM_FOREST: forest, GRADIENT_BOOSTING: boosting };
export type Algorithm = keyof typeof ESTIMATORS;
export const ALGORITHMS = Object.keys(ESTIMATORS) as Algorithm[];

/** The name of a hyperparameter of any algorithm. */
export type Setting = { [Name in Algorithm]: keyof (typeof ESTIMATORS)[Name]['grid'] }[Algorithm];
/** The values to try for some hyperparameters. The others use their algorithm's defaults. */
export type Grid = Partial<Record<Setting, number[] | null>>;

/** One point of a grid search: an algorithm, and a value for each of its hyperparameters. */
export interface Candidate {
  algorithm: Algorithm;
  settings: Record<string, number>;
}

/** The preprocessing that is learned from the training rows, and applied before an estimator sees any values. */
export interface Preparation {
  /** The encoding of each raw column. */
  codings: Encoding[];
  /** The number of classes, or 0 for regression. */
  classes: number;
  /** The mean and standard deviation by which a numeric target is standardised. They are 0 and 1 for classes. */
  target: { mean: number; deviation: number };
}

/** A fitted model with its preprocessing: everything needed to predict from raw values. */
export interface Pipeline extends Preparation {
  algorithm: Algorithm;
  model: object;
}

export function estimatorOf(algorithm: Algorithm): Estimator<string, object> {
  return ESTIMATORS[algorithm];
}

/** Lists every combination of each algorithm's hyperparameters. Values in `grid` replace the algorithm's defaults. */
export function candidatesOf(algorithms: readonly Algorithm[], grid: Grid): Candidate[] {
  return algorithms.flatMap((algorithm) =>
    Object.entries(estimatorOf(algorithm).grid)
      .reduce<Candidate['settings'][]>(
        (combinations, [name, defaults]) =>
          combinations.flatMap((others) =>
            (grid[name as Setting] ?? defaults).map((value) => ({ ...others, [name]: value })),
          ),
        [{}],
      )
      .map((settings) => ({ algorithm, settings })),
  );
}

/** Learns the preprocessing from the listed rows of a table, and returns it with those rows as encoded examples. */
export function prepare(
  { columns, target }: Table,
  rows: Uint32Array,
  { isShared = false } = {},
): { preparation: Preparation; examples: Examples } {
  const { classes } = target;
  const codings = columns.map((column) => fitEncoding(column, rows));
  const { mean, deviation } =
    classes === 0 ? meanAndDeviation(target.values, rows) : { mean: 0, deviation: 1 };
  const values = isShared ? sharedDoubles(rows.length) : new Float64Array(rows.length);
  for (let index = 0; index < rows.length; index++)
    values[index] = (target.values[rows[index]!]! - mean) / deviation;
  return {
    preparation: { codings, classes, target: { mean, deviation } },
    examples: {
      ...encode(
        codings,
        columns.map((column) => column.values),
        rows,
        { isShared },
      ),
      target: { classes, values },
    },
  };
}

/** Fits the preprocessing and one candidate's model to the listed rows, on the calling thread only. */
export function fitPipeline(
  table: Table,
  rows: Uint32Array,
  { algorithm, settings }: Candidate,
  seed: number,
): Pipeline {
  const { preparation, examples } = prepare(table, rows);
  return {
    ...preparation,
    algorithm,
    model: estimatorOf(algorithm).fit(examples, settings, seed, SINGLE_THREAD),
  };
}

/** Rows are predicted in batches of this many, so that a batch stays in the cache while every tree reads it. */
const BATCH_ROWS = 4096;

/** Predicts the listed rows of raw columns, or all rows by default. */
export function predict(
  pipeline: Pipeline,
  columns: readonly Float32Array[],
  rows = indices(columns[0]?.length ?? 0),
): Predictions {
  const width = pipeline.classes || 1;
  const predictions = new Float64Array(rows.length * width);
  for (let from = 0; from < rows.length; from += BATCH_ROWS)
    predictions.set(
      predictEncoded(pipeline, encode(pipeline.codings, columns, rows.subarray(from, from + BATCH_ROWS))),
      from * width,
    );
  return predictions;
}

/** Predicts rows that are already encoded. A numeric prediction is converted back to the target's original units. */
export function predictEncoded(
  { algorithm, model, classes, target }: Pipeline,
  design: DesignMatrix,
): Predictions {
  const predictions = estimatorOf(algorithm).predict(model, design, classes);
  return classes === 0 ? predictions.map((value) => target.mean + value * target.deviation) : predictions;
}
