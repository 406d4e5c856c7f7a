import { asTagIfOne } from '../entities/tag.js';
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
import { MAX_PAGE_SIZE } from '../store/paging.js';
import { findPlayers } from '../store/players.js';
import { refreshSummaries } from '../store/summaries/refresh.js';
import { phase, type JobHandler } from './job-context.js';

/** Erases players' own rows now, and returns how many of the ids were players'. The caller then runs `erase`. */
export async function erasePlayers(db: Db, gameId: number, typedIds: string[]): Promise<number> {
  const ids = typedIds.map((id) => id.trim());
  if (ids.length === 0 || ids.includes('')) throw new InputError('Give the id of each player to erase.');
  if (ids.length > MAX_PAGE_SIZE)
    throw new LimitError(`${MAX_PAGE_SIZE} players can be erased at once, but got ${ids.length}.`);

  // As in a lookup, an id that no player has may be a tag that was typed loosely.
  const players = new Set((await findPlayers(db, gameId, ids)).map(({ playerId }) => playerId));
  return beginErasure(
    db,
    gameId,
    ids.flatMap((id) => (players.has(id) ? id : [id, asTagIfOne(id)])),
  );
}

/** Removes the remaining traces of all erased players in one pass. It takes no ids, so the job's record holds none. */
export const erase: JobHandler = async ({ db, game, progress }) => {
  const playerIds = await pendingErasures(db, game.id);
  if (playerIds.length === 0) return { ids: 0, battles: 0 };
  const battles = await eraseFromBattles(db, game, playerIds);
  await eraseFromRejections(db, game.id, playerIds);
  await refreshSummaries(db, game.id, { onProgress: phase(progress, 0.5, 0.6) });
  // A rollup can hold an id, as the value of a property.
  await rollUpEvents(db, game.id, phase(progress, 0.6, 1));
  await eraseFromExpiredRollups(db, game.id, playerIds);
  await finishErasure(db, game.id, playerIds);
  return { ids: playerIds.length, battles };
};
