import sql from 'sql-template-tag';
import { query, type Db } from '../database.js';
import { gameById } from '../games.js';
import { lockGame } from '../locks.js';
import { IS_FULLY_COMMITTED } from '../snapshots.js';
import { inWriteTransaction } from '../write/target.js';
import { readStaleDays } from './stale-days.js';
import { addToRollups, rewriteRollups } from './write-rollups.js';

const DAYS_PER_COMMIT = 8;
/**
 * After a roll-up, a game that needs whole days rolled up again waits this many times as long as that run took (an
 * hour at most). So it spends at most a tenth of the time on them.
 */
const COOLDOWN_FACTOR = 9;

/**
 * Updates the rollups (daily totals of events) of every day that has changed, newest first, and returns the number of
 * days. Meanwhile, reports read the raw rows of the days that are still stale.
 */
export async function rollUpEvents(
  pool: Db,
  gameId: number,
  onProgress?: (progress: number) => void,
): Promise<number> {
  const { whole, added } = await readStaleDays(pool, gameId);
  const stale = [...whole, ...added].sort();
  for (let remaining = stale.length; remaining > 0; remaining -= DAYS_PER_COMMIT) {
    const before = Math.max(0, remaining - DAYS_PER_COMMIT);
    await inWriteTransaction(pool, (db) => rollUpDays(db, gameId, stale.slice(before, remaining)));
    onProgress?.(1 - before / stale.length);
  }
  if (stale.length > DAYS_PER_COMMIT) await query(pool, sql`ANALYZE event_rollups, event_properties`);
  return stale.length;
}

/** Applies some days' pending changes (rows of `rollup_changes`) to their rollups, in the caller's transaction. */
async function rollUpDays(db: Db, gameId: number, days: string[]): Promise<void> {
  await lockGame(db, gameId, 'rollups', 'exclusive');
  const pendingChanges = sql`rollup_changes WHERE game_id = ${gameId} AND day = ANY(${days}::date[])`;
  // The whole-day changes are deleted before the game is read. So a concurrent change of time zone is either seen here,
  // or leaves its pending changes for the next run.
  const changedDays = await query<{ day: string; isWhole: boolean }>(
    db,
    sql`WITH taken AS (DELETE FROM ${pendingChanges} AND event_ids IS NULL AND ${IS_FULLY_COMMITTED} RETURNING day)
        SELECT day, bool_or(is_whole) AS "isWhole"
        FROM (SELECT day, true AS is_whole FROM taken UNION ALL SELECT day, false FROM ${pendingChanges} AND event_ids IS NOT NULL) marks
        GROUP BY day`,
  );
  if (changedDays.length === 0) return;
  const game = await gameById(db, gameId);
  const [whole, added] = [true, false].map((wanted) =>
    changedDays.filter(({ isWhole }) => isWhole === wanted).map(({ day }) => day),
  ) as [string[], string[]];
  if (added.length > 0) whole.push(...(await addToRollups(db, game, added)));
  if (whole.length > 0) await rewriteRollups(db, game, whole.sort());
}

/** Returns the ids of the games that have stale rollups, except those that are waiting out `COOLDOWN_FACTOR`. */
export async function gamesToRollUp(db: Db): Promise<number[]> {
  const rows = await query<{ id: number }>(
    db,
    sql`SELECT game_id AS id
        FROM (SELECT game_id, bool_or(event_ids IS NULL) AS has_whole_days FROM rollup_changes GROUP BY 1) stale
        WHERE NOT has_whole_days OR coalesce((
          SELECT now() >= finished_at + least(${COOLDOWN_FACTOR} * (finished_at - started_at), interval '1 hour')
          FROM jobs WHERE game_id = stale.game_id AND name = 'roll-up' ORDER BY position DESC LIMIT 1
        ), true)`,
  );
  return rows.map((row) => row.id);
}
