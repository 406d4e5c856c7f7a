import sql from 'sql-template-tag';
import type { Metrics } from '../../analytics/learning/metrics.js';
import type { Algorithm, Candidate, Pipeline } from '../../analytics/learning/pipeline.js';
import type { FeatureDefinition } from '../../entities/feature.js';
import type { Model } from '../../entities/model.js';
import type { SubjectColumn, SubjectKind } from '../../entities/subject.js';
import { NotFoundError } from '../../errors.js';
import { query, type Db } from '../database.js';
import { findVersion, type ModelName } from './registry.js';

/** The conclusions that evaluating a predictor on its test rows can reach. */
export const VERDICTS = ['USEFUL', 'NO_BETTER_THAN_BASELINE', 'TOO_GOOD_TO_BE_TRUE'] as const;
export type Verdict = (typeof VERDICTS)[number];

/** One weight of a linear model. */
export interface Coefficient {
  /** The feature that the weight applies to. Null for the intercept. */
  feature: string | null;
  /** For a categorical feature, the value or hash bucket that the weight applies to. Otherwise null. */
  level: string | null;
  /** The class whose log odds the weight adds to. Null in a regression. */
  class: string | null;
  value: number;
  /** The weight in standard deviations, by which features can be compared. */
  standardised: number;
}

export interface PredictorDetails {
  verdict: Verdict;
  /** The metrics of a trivial model on the same test rows, such as one that always predicts the mean. */
  baseline: Metrics;
  trainingRows: number;
  testRows: number;
  /** The settings that the search tried. */
  candidates: (Candidate & { metrics: Metrics; isChosen: boolean })[];
  /** Counts of the test rows by true class, and then by predicted class. Null for a regression. */
  confusionMatrix: number[][] | null;
  importances: { feature: string; importance: number }[];
  coefficients: Coefficient[] | null;
  /** The columns that were not used as features, and why. */
  leftOut: { feature: string; reason: string }[];
}

/** What a supervised model predicts. */
export interface PredictorTarget {
  subject: SubjectKind;
  target: string;
  /** How the target is computed from a player's activity. A stored column has none. */
  targetFeature?: FeatureDefinition;
}

/** A version of a supervised model. Its `weights` column holds its `Pipeline`, as JSON. */
export interface Predictor extends Model {
  metrics: Metrics;
  chosenParameters: { algorithm: Algorithm };
  fitted: PredictorTarget & { classes: string[] | null; columns: SubjectColumn[] };
  details: PredictorDetails;
}

/** Finds a version of a predictor or propensity model, by default the champion (the one that is served). */
export async function findPredictor(
  db: Db,
  name: ModelName,
  version?: number | null,
): Promise<Predictor | null> {
  const model = await findVersion(db, name, version);
  return model && model.kind !== 'SEGMENTATION' ? (model as Predictor) : null;
}

/** Reads a supervised model's fitted pipeline, which is too large to be loaded with its other columns. */
export async function readPipeline(db: Db, { id }: Model): Promise<Pipeline> {
  const [row] = await query<{ weights: string }>(db, sql`SELECT weights FROM models WHERE id = ${id}`);
  if (!row) throw new NotFoundError('The model has been deleted.');
  return JSON.parse(row.weights) as Pipeline;
}
