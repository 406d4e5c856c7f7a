import sql from 'sql-template-tag';
import type { Game } from '../../entities/game.js';
import type { Model } from '../../entities/model.js';
import { Schedule } from '../../entities/schedule.js';
import { InputError } from '../../errors.js';
import { query, type Db } from '../database.js';
import { gameById } from '../games.js';
import { enqueueJob } from '../jobs.js';
import { lockSummaries } from '../summaries/read-state.js';
import { labelChangedPlayers } from './labels.js';
import {
  countModels,
  listChampions,
  lockModelName,
  moveChampion,
  previousChampion,
  removeModel,
  requireModel,
  type ModelName,
} from './registry.js';
import type { Segmentation } from './segments.js';

/** Part of each refresh, so that a champion's labels are as fresh as the summaries, and change with them. */
export async function applyChampions(db: Db, game: Game, onProgress?: () => void): Promise<void> {
  for (const model of await listChampions(db, game.id, 'SEGMENTATION')) {
    await labelChangedPlayers(db, game, model as Segmentation, onProgress);
  }
}

/** Makes a version the one that is served. Readers see all of the old one's labels, or all of the new one's. */
export function promoteModel(pool: Db, model: Pick<Model, 'gameId' | 'name' | 'version'>): Promise<Model> {
  return withModelsStill(pool, model, async (db) => crown(db, await requireModel(db, model, model.version)));
}

/** Goes back to the champion before this one. */
export function rollBackModel(pool: Db, name: ModelName): Promise<Model> {
  return withModelsStill(pool, name, async (db) => {
    await requireModel(db, name);
    return crown(db, await previousChampion(db, name), { isRollback: true });
  });
}

export function deleteModel(pool: Db, which: Pick<Model, 'gameId' | 'name' | 'version'>): Promise<void> {
  return withModelsStill(pool, which, async (db) => {
    const model = await requireModel(db, which, which.version);
    if (model.isChampion && (await countModels(db, model.gameId, { name: model.name })) > 1) {
      throw new InputError('That version is the champion. Promote another first, or delete it last.');
    }
    await removeModel(db, model);
    if (model.isChampion && model.kind === 'PROPENSITY')
      await db.delete(Schedule, { gameId: model.gameId, job: 'train-propensity', name: model.name });
  });
}

/** Only champions are kept current, so a version first catches up with the players who changed without it. */
async function crown(db: Db, model: Model, options?: { isRollback: boolean }): Promise<Model> {
  if (model.kind === 'SEGMENTATION')
    await labelChangedPlayers(db, await gameById(db, model.gameId), model as Segmentation);
  // Scoring takes long, so the old scores are served until the job has published new ones.
  if (model.kind === 'PROPENSITY')
    await enqueueJob(db, {
      gameId: model.gameId,
      name: 'score-propensity',
      parameters: { name: model.name },
    });
  return moveChampion(db, model, options);
}

/** Runs `work` while neither a refresh nor another change to the name can. */
function withModelsStill<Result>(
  pool: Db,
  name: ModelName,
  work: (db: Db) => Promise<Result>,
): Promise<Result> {
  return pool.transaction(async (db) => {
    // Waiting for a long rebuild or training run is not a slow query.
    await query(db, sql`SET LOCAL statement_timeout = 0`);
    await lockModelName(db, name);
    await lockSummaries(db, name.gameId);
    return work(db);
  });
}
