import sql from 'sql-template-tag';
import type { Game } from '../../entities/game.js';
import type { Model } from '../../entities/model.js';
import { Schedule } from '../../entities/schedule.js';
import { InputError } from '../../errors.js';
import { query, type Db } from '../database.js';
import { gameById } from '../games.js';
import { enqueueJob } from '../jobs.js';
import { publishChanges } from '../snapshots.js';
import { lockSummaries } from '../summaries/read-state.js';
import { labelChangedPlayers } from './labels.js';
import {
  countModels,
  listChampions,
  lockModelName,
  setChampion,
  previousChampion,
  removeModel,
  requireModel,
  type ModelName,
} from './registry.js';
import { followsLastDay } from './resolve-features.js';
import type { Segmentation } from './segments.js';

/**
 * Labels the changed players with the champion (the served version) of each segmentation. Every refresh calls it, so that
 * labels are as fresh as the player summaries, and change in the same transaction.
 */
export async function applyChampions(db: Db, game: Game, onProgress?: () => void): Promise<void> {
  const champions = await listChampions(db, game.id, 'SEGMENTATION');
  for (const model of champions) await labelChangedPlayers(db, game, model as Segmentation, onProgress);
  // Such labels can change in a refresh that has no changed players, and so would publish nothing.
  if (champions.some(({ features }) => features.some(followsLastDay))) await publishChanges(db, game.id);
}

/** Makes a version the champion. Readers see all of the old champion's labels, or all of the new one's. */
export function promoteModel(pool: Db, model: Pick<Model, 'gameId' | 'name' | 'version'>): Promise<Model> {
  return withModelLocks(pool, model, async (db) =>
    makeChampion(db, await requireModel(db, model, model.version)),
  );
}

/** Makes the previous champion of a model the champion again. */
export function rollBackModel(pool: Db, name: ModelName): Promise<Model> {
  return withModelLocks(pool, name, async (db) => {
    await requireModel(db, name);
    return makeChampion(db, await previousChampion(db, name), { isRollback: true });
  });
}

/** Deletes a version. The champion can only be deleted last, and a propensity model's training schedule goes with it. */
export function deleteModel(pool: Db, target: Pick<Model, 'gameId' | 'name' | 'version'>): Promise<void> {
  return withModelLocks(pool, target, async (db) => {
    const model = await requireModel(db, target, target.version);
    if (model.isChampion && (await countModels(db, model.gameId, { name: model.name })) > 1) {
      throw new InputError('That version is the champion. Promote another first, or delete it last.');
    }
    await removeModel(db, model);
    if (model.isChampion && model.kind === 'PROPENSITY')
      await db.delete(Schedule, { gameId: model.gameId, job: 'train-propensity', name: model.name });
  });
}

/**
 * Makes a version the champion, inside `withModelLocks`. Only champions' labels are kept current, so a segmentation first
 * labels the players who changed while it was not served.
 */
async function makeChampion(db: Db, model: Model, options?: { isRollback: boolean }): Promise<Model> {
  if (model.kind === 'SEGMENTATION')
    await labelChangedPlayers(db, await gameById(db, model.gameId), model as Segmentation);
  // Scoring takes long, so the old scores are served until the job has published new ones.
  if (model.kind === 'PROPENSITY')
    await enqueueJob(db, {
      gameId: model.gameId,
      name: 'score-propensity',
      parameters: { name: model.name },
    });
  return setChampion(db, model, options);
}

/** Runs `work` in a transaction, with locks that keep out refreshes of the game and other changes to the model's versions. */
function withModelLocks<Result>(
  pool: Db,
  name: ModelName,
  work: (db: Db) => Promise<Result>,
): Promise<Result> {
  return pool.transaction(async (db) => {
    // The locks may have to wait for a long rebuild or training run, which must not time out like a slow query.
    await query(db, sql`SET LOCAL statement_timeout = 0`);
    await lockModelName(db, name);
    await lockSummaries(db, name.gameId);
    return work(db);
  });
}
