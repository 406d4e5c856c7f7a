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
import type { Question } from './examples.js';

/** Daily training would otherwise add a version for ever. */
const KEPT_CHALLENGERS = 30;

export interface PropensityDetails extends PredictorDetails {
  quality: ScoreQuality;
  /** ISO times. */
  cutOffs: Record<'trainingFrom' | 'trainingTo' | 'testFrom' | 'testTo', string>;
  synthesis: Pruning['dropped'] & { candidates: number };
  /** The champion of that time, on the same test rows. */
  rival: { version: number; auc: number | null; logLoss: number } | null;
}

export interface Propensity extends Predictor {
  features: (FeatureDefinition & { descriptor: Descriptor })[];
  fitted: Predictor['fitted'] & { question: Question; calibration: Calibration };
  details: PropensityDetails;
}

/** Removes the older versions that are in no line of succession and never scored anyone. */
export async function removeOldChallengers(db: Db, { gameId, name }: ModelName): Promise<void> {
  const old = await query<Model>(
    db,
    sql`SELECT ${columnsOf(db, Model, 'm')} FROM models m
        WHERE game_id = ${gameId} AND name = ${name} AND promoted_at IS NULL AND NOT EXISTS (SELECT FROM score_sets WHERE model_id = m.id)
        ORDER BY version DESC OFFSET ${KEPT_CHALLENGERS}`,
  );
  for (const model of old) await removeModel(db, model);
}
