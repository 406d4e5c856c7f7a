import sql from 'sql-template-tag';
import type { Metrics } from '../../analytics/learning/metrics.js';
import type { Algorithm, Candidate, Pipeline } from '../../analytics/learning/pipeline.js';
import type { Model } from '../../entities/model.js';
import type { SubjectColumn, SubjectKind } from '../../entities/subject.js';
import { NotFoundError } from '../../errors.js';
import { query, type Db } from '../database.js';
import { findModel, type ModelName } from './registry.js';

export const VERDICTS = ['USEFUL', 'NO_BETTER_THAN_BASELINE', 'TOO_GOOD_TO_BE_TRUE'] as const;
export type Verdict = (typeof VERDICTS)[number];

export interface Coefficient {
  /** Null for the intercept. */
  feature: string | null;
  level: string | null;
  class: string | null;
  value: number;
  standardised: number;
}

export interface PredictorDetails {
  verdict: Verdict;
  baseline: Metrics;
  trainingRows: number;
  testRows: number;
  candidates: (Candidate & { metrics: Metrics; isChosen: boolean })[];
  confusionMatrix: number[][] | null;
  importances: { feature: string; importance: number }[];
  coefficients: Coefficient[] | null;
  leftOut: { feature: string; reason: string }[];
}

/** A supervised model. Its `weights` are its `Pipeline`. */
export interface Predictor extends Model {
  metrics: Metrics;
  chosenParameters: { algorithm: Algorithm };
  fitted: { subject: SubjectKind; target: string; classes: string[] | null; columns: SubjectColumn[] };
  details: PredictorDetails;
}

/** The champion, unless a version is given. */
export async function findPredictor(
  db: Db,
  { gameId, name }: ModelName,
  version?: number | null,
): Promise<Predictor | null> {
  const model = await findModel(db, {
    gameId,
    name,
    ...(version == null ? { isChampion: true } : { version }),
  });
  return model && model.kind !== 'SEGMENTATION' ? (model as Predictor) : null;
}

export async function readPipeline(db: Db, { id }: Model): Promise<Pipeline> {
  const [row] = await query<{ weights: string }>(db, sql`SELECT weights FROM models WHERE id = ${id}`);
  if (!row) throw new NotFoundError('The model has been deleted.');
  return JSON.parse(row.weights) as Pipeline;
}
