import sql, { type Sql } from 'sql-template-tag';
import { dayOf } from '../../analytics/calendar.js';
import type { Game } from '../../entities/game.js';
import { logActivity } from '../change-log.js';
import { query, queryOne, type Db } from '../database.js';
import { endOfDay, localDay } from '../days.js';
import { gameById } from '../games.js';
import { lockGame, lockGameSettings, tryLockGame } from '../locks.js';
import { announceChange } from '../lookup-cache.js';
import { listRevenueEvents } from '../payments.js';
import { lockSummaries } from '../summaries/read-state.js';
import { SESSION_SPAN } from '../summaries/session-source.js';
import { beginWrites, inWriteTransaction } from '../write/target.js';
import { addExpiredDays } from './expired-days.js';

/*
 * Expiry deletes a game's raw events and battles once they are older than its `keep_events_days`, in two steps. First
 * `markDueDaysExpired` moves the game's first kept day forward. Then `deleteExpiredRows` replaces the older rows with one
 * row of `expired_days` for each player and day.
 */

/** A batch takes the players of this many of the oldest rows, and expires all their old rows. Merges wait for a batch. */
const ROWS_PER_BATCH = 5000;

/** For a row of `games`: the first day that its setting keeps as of now. Earlier days are due to expire. */
const CUTOFF_DAY = sql`(now() AT TIME ZONE timezone)::date - keep_events_days`;

/** For a row of `games`: a FROM and WHERE clause that selects its days that have had activity and have not expired. */
const KEPT_DAYS = sql`day_versions WHERE game_id = games.id AND day >= coalesce(first_kept_day, '-infinity')`;

/** Lists the games that have days due to expire, or whose last expiry stopped before it had deleted every expired row. */
export async function gamesToExpire(db: Db): Promise<number[]> {
  const games = await query<Pick<Game, 'id' | 'expiredBefore'> & { isDue: boolean }>(
    db,
    sql`SELECT id, expired_before AS "expiredBefore", EXISTS (SELECT FROM ${KEPT_DAYS} AND day < ${CUTOFF_DAY}) AS "isDue"
        FROM games WHERE keep_events_days IS NOT NULL OR expired_before IS NOT NULL`,
  );
  const ids: number[] = [];
  for (const { id, expiredBefore, isDue } of games)
    if (isDue || (expiredBefore && (await hasRowsBefore(db, id, expiredBefore)))) ids.push(id);
  return ids;
}

async function hasRowsBefore(db: Db, gameId: number, instant: Date): Promise<boolean> {
  const statement = sql`SELECT player_id FROM activity WHERE game_id = ${gameId} AND occurred_at < ${instant} ORDER BY occurred_at LIMIT 1`;
  return (await query(db, statement)).length > 0;
}

/**
 * Marks a game's due days as expired, up to the first that has a pending change, and returns the game. It does nothing while
 * an import is under way. From then on nothing is written to those days and nothing reads their raw rows, so
 * `deleteExpiredRows` can take its time.
 */
export function markDueDaysExpired(pool: Db, gameId: number): Promise<Game> {
  return pool.transaction(async (db) => {
    await lockGame(db, gameId, 'exports', 'exclusive');
    await lockGame(db, gameId, 'rollups', 'exclusive');
    if (!(await tryLockGame(db, gameId, 'importing'))) return gameById(db, gameId);
    await lockGameSettings(db, gameId, 'exclusive');
    const { timezone } = await beginWrites(db, gameId, 'exclusive');
    const { last } = await queryOne<{ last: string | null }>(
      db,
      sql`SELECT (
            SELECT max(day) FROM ${KEPT_DAYS} AND day < ${CUTOFF_DAY}
              AND day < ALL(SELECT day FROM rollup_changes WHERE game_id = games.id)
              AND day < ALL(SELECT day FROM day_changes WHERE game_id = games.id)
          ) AS last
          FROM games WHERE id = ${gameId}`,
    );
    if (last !== null) {
      const end = new Date(await endOfDay(db, dayOf(last), timezone));
      await query(
        db,
        sql`UPDATE games SET first_kept_day = ${last}::date + 1, expired_before = ${end} WHERE id = ${gameId}`,
      );
      await announceChange(db);
    }
    return gameById(db, gameId);
  });
}

/** Replaces the raw rows of expired days with rows of `expired_days`, in batches of players. Returns how many it deleted. */
export async function deleteExpiredRows(pool: Db, gameId: number, onBatch: () => void): Promise<number> {
  let total = 0;
  for (;;) {
    const rows = await inWriteTransaction(pool, (db) => expireBatch(db, gameId));
    if (rows === 0) return total;
    total += rows;
    onBatch();
  }
}

/** Summarises and deletes one batch of players' expired rows. Returns how many it deleted, which is 0 when done. */
async function expireBatch(db: Db, gameId: number): Promise<number> {
  // Without this lock two runs would add the same rows, and a refresh on Citus could read a player between two commits.
  await lockSummaries(db, gameId);
  await beginWrites(db, gameId);
  await lockGame(db, gameId, 'merges', 'exclusive');
  const game = await gameById(db, gameId);
  const isOld = (instant: Sql): Sql => sql`game_id = ${gameId} AND ${instant} < ${game.expiredBefore}`;
  const { ids } = await queryOne<{ ids: string[] }>(
    db,
    sql`SELECT ARRAY(SELECT DISTINCT player_id FROM (
          SELECT player_id FROM activity WHERE ${isOld(sql`occurred_at`)} ORDER BY occurred_at LIMIT ${ROWS_PER_BATCH}
        ) oldest) AS ids`,
  );
  if (ids.length === 0) return 0;

  const inBatch = (instant: Sql): Sql => sql`${isOld(instant)} AND player_id = ANY(${ids})`;
  await query(db, sql`SET LOCAL enable_nestloop = off`);
  await addExpiredDays(db, gameId, summariseDays(game, inBatch));
  const { rows } = await queryOne<{ rows: number }>(
    db,
    sql`WITH gone_events AS (DELETE FROM events WHERE ${inBatch(sql`occurred_at`)} RETURNING player_id, event_id, occurred_at),
             gone_battles AS (DELETE FROM battles WHERE ${inBatch(sql`played_at`)} RETURNING player_id, match_id AS event_id, played_at AS occurred_at),
             logged_events AS (${logActivity(gameId, 'events', sql`gone_events`)}),
             logged_battles AS (${logActivity(gameId, 'battles', sql`gone_battles`)})
        SELECT (SELECT count(*) FROM gone_events) + (SELECT count(*) FROM gone_battles) AS rows`,
  );
  return rows;
}

/**
 * Builds the SELECT that turns raw rows into rows for `addExpiredDays`, one for each player and day. `inBatch` builds the
 * test that chooses the raw rows, given their time column.
 */
function summariseDays({ timezone, revenueSettings }: Game, inBatch: (instant: Sql) => Sql): Sql {
  return sql`
    SELECT player_id, day, entries, reaches, payments, coalesce(battles, 0), in_full_log
    FROM (
      SELECT player_id, day, jsonb_agg(jsonb_build_array(name, mode, format, won, actions)) AS entries, range_agg(reaches) AS reaches,
             jsonb_path_query_array(jsonb_agg(payments) FILTER (WHERE payments IS NOT NULL), 'strict $[*][*]') AS payments
      FROM (
        SELECT player_id, ${localDay(sql`occurred_at`, timezone)} AS day, name, mode, format, won, count(*) AS actions,
               range_agg(${SESSION_SPAN}) AS reaches, ${listRevenueEvents(revenueSettings)} AS payments
        FROM activity WHERE ${inBatch(sql`occurred_at`)} GROUP BY 1, 2, 3, 4, 5, 6
      ) entries
      GROUP BY 1, 2
    ) days
    LEFT JOIN (
      SELECT player_id, ${localDay(sql`played_at`, timezone)} AS day, count(*)::integer AS battles,
             (array_agg(in_full_log ORDER BY played_at, match_id))[1] AS in_full_log
      FROM battles WHERE ${inBatch(sql`played_at`)} GROUP BY 1, 2
    ) logs USING (player_id, day)`;
}
