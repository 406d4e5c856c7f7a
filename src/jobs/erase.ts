import { canonicalIfTag } from '../entities/tag.js';
import { InputError, LimitError } from '../errors.js';
import type { Db } from '../store/database.js';
import { rollUpEvents } from '../store/events/roll-up.js';
import { eraseFromExpiredRollups } from '../store/expiry/expired-days.js';
import {
  beginErasure,
  eraseFromBattles,
  finishErasure,
  pendingErasures,
} from '../store/identities/erasure.js';
import { eraseFromRejections } from '../store/identities/erase-rejections.js';
import { eraseFromImports } from '../store/imports/records.js';
import { MAX_PAGE_SIZE } from '../store/paging.js';
import { findPlayers } from '../store/players.js';
import { refreshSummaries } from '../store/summaries/refresh.js';
import { scaleProgress, type JobHandler } from './job-context.js';

/**
 * Deletes some players' own rows at once, and returns how many of the ids belonged to players. The caller must then run
 * the `erase` job, which removes the ids from everywhere else.
 */
export async function erasePlayers(db: Db, gameId: number, typedIds: string[]): Promise<number> {
  const ids = typedIds.map((id) => id.trim());
  if (ids.length === 0 || ids.includes('')) throw new InputError('Give the id of each player to erase.');
  if (ids.length > MAX_PAGE_SIZE)
    throw new LimitError(`${MAX_PAGE_SIZE} players can be erased at once, but got ${ids.length}.`);

  // An id that no player has may be a loosely typed player tag, so its normalised form is erased too, as in a lookup.
  const players = new Set((await findPlayers(db, gameId, ids)).map(({ playerId }) => playerId));
  return beginErasure(
    db,
    gameId,
    ids.flatMap((id) => (players.has(id) ? id : [id, canonicalIfTag(id)])),
  );
}

/**
 * The job that finishes all pending erasures in one pass: it removes the erased ids from other players' battles, from
 * rejected rows, records of imports and derived tables. It takes no ids as parameters, so that the job's stored record holds none.
 */
export const erase: JobHandler = async ({ db, game, progress }) => {
  const playerIds = await pendingErasures(db, game.id);
  if (playerIds.length === 0) return { ids: 0, battles: 0 };
  const battles = await eraseFromBattles(db, game, playerIds);
  await eraseFromRejections(db, game.id, playerIds);
  await eraseFromImports(db, game.id, playerIds);
  await refreshSummaries(db, game.id, { onProgress: scaleProgress(progress, 0.5, 0.6) });
  // A rollup can hold an id, as the value of a property.
  await rollUpEvents(db, game.id, scaleProgress(progress, 0.6, 1));
  await eraseFromExpiredRollups(db, game.id, playerIds);
  await finishErasure(db, game.id, playerIds);
  return { ids: playerIds.length, battles };
};
