import type { Properties } from '../entities/json.js';
import type { Model } from '../entities/model.js';
import type { Db } from '../store/database.js';
import type { JobRequest } from '../store/jobs.js';
import type { Predictor } from '../store/models/predictors.js';
import { requireModel } from '../store/models/registry.js';
import type { Segmentation } from '../store/models/segments.js';
import { printPredictor } from './predictor-table.js';
import { runInForeground } from './run-in-foreground.js';
import { printSegmentation } from './segment-table.js';
import type { CommandContext } from './with-database.js';

export async function printModel(db: Db, model: Model): Promise<void> {
  if (model.kind === 'SEGMENTATION') await printSegmentation(db, model as Segmentation);
  else printPredictor(model as Predictor);
}

/** Runs a job that trains or imports a model, prints the new model version, and returns the job's result. */
export async function printNewModel(context: CommandContext, request: JobRequest): Promise<Properties> {
  const result = await runInForeground(context, request);
  const { name, version } = result as { name: string; version: number };
  await printModel(context.db, await requireModel(context.db, { gameId: request.gameId, name }, version));
  return result;
}
