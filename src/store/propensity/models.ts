import sql from 'sql-template-tag';
import type { Descriptor } from '../../analytics/propensity/descriptor.js';
import type { Pruning } from '../../analytics/propensity/prune.js';
import type { ScoreQuality } from '../../analytics/propensity/quality.js';
import type { Calibration } from '../../analytics/propensity/scorer.js';
import type { FeatureDefinition } from '../../entities/feature.js';
import { Model } from '../../entities/model.js';
import { columnsOf, query, type Db } from '../database.js';
import type { Predictor, PredictorDetails } from '../models/predictors.js';
import { removeModel, type ModelName } from '../models/registry.js';
import type { PredictionTarget } from './examples.js';

/** How many unused versions of a model are kept. Without a limit, daily training would add versions for ever. */
const KEPT_CHALLENGERS = 30;

export interface PropensityDetails extends PredictorDetails {
  quality: ScoreQuality;
  /** The names of the baseline's features. A version without them had a baseline of recency alone, its first feature. */
  baselineFeatures?: string[];
  candidates: (PredictorDetails['candidates'][number] & { isBaseline?: boolean })[];
  /** The ranges of the training and test examples' cut-offs (their times of prediction), in ISO 8601. */
  cutOffs: Record<'trainingFrom' | 'trainingTo' | 'testFrom' | 'testTo', string>;
  /** How many candidate features were generated, and how many were dropped for each reason. */
  synthesis: Pruning['dropped'] & { candidates: number };
  /** How the version that was being served at training did on the same test rows. Null if there was none to compare. */
  rival: { version: number; auc: number | null; logLoss: number } | null;
}

/** A version of a propensity model, which predicts the probability that a player will churn or will log an event. */
export interface Propensity extends Predictor {
  features: (FeatureDefinition & { descriptor: Descriptor })[];
  fitted: Predictor['fitted'] & { question: PredictionTarget; calibration: Calibration };
  details: PropensityDetails;
}

/**
 * Deletes a model's challengers, apart from the newest `KEPT_CHALLENGERS`. A challenger is a version that isn't served,
 * that no rollback can reach, and that never scored anyone.
 */
export async function removeOldChallengers(db: Db, { gameId, name }: ModelName): Promise<void> {
  const old = await query<Model>(
    db,
    sql`SELECT ${columnsOf(db, Model, 'm')} FROM models m
        WHERE game_id = ${gameId} AND name = ${name} AND promoted_at IS NULL AND NOT EXISTS (SELECT FROM score_sets WHERE model_id = m.id)
        ORDER BY version DESC OFFSET ${KEPT_CHALLENGERS}`,
  );
  for (const model of old) await removeModel(db, model);
}
