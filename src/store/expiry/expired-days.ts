import sql, { type Sql } from 'sql-template-tag';
import { query, type Db } from '../database.js';

/*
 * A row of `expired_days` summarises what one player did on a day whose raw rows have been deleted. Its `entries` count the
 * day's events and battles as `[name, mode, format, won, actions]`. Its `reaches` are the time ranges of the day's sessions,
 * each extended by the gap that ends a session. Its `payments` are the properties of the day's revenue events.
 */

/**
 * A subquery `x` with a row for each entry of each expired day: `game_id`, `player_id`, `day`, `name`, `mode`, `format`, `won`
 * and `actions`. Each row also has its day's `reaches`, but only a day's first has its `payments`, so that they count once.
 */
export const EXPIRED_ENTRIES = sql`(
  SELECT game_id, player_id, day, (entry ->> 0) COLLATE "C" AS name, (entry ->> 1) COLLATE "C" AS mode, (entry ->> 2) COLLATE "C" AS format,
         (entry ->> 3)::boolean AS won, (entry ->> 4)::integer AS actions, reaches, CASE position WHEN 1 THEN payments END AS payments
  FROM expired_days, jsonb_array_elements(entries) WITH ORDINALITY AS listed (entry, position)
) x`;

/** Builds the SQL for the time of a player's first expired activity. NULL if they have none. */
export function firstExpiredActivity(gameId: Sql, playerId: Sql): Sql {
  return sql`(SELECT min(lower(reaches)) FROM expired_days x WHERE x.game_id = ${gameId} AND x.player_id = ${playerId})`;
}

/** Reads the time of each player's first expired activity, in milliseconds since 1970. Players without any are left out. */
export async function firstExpiredActivities(
  db: Db,
  gameId: number,
  playerIds: string[],
): Promise<Map<string, number>> {
  const rows = await query<{ playerId: string; first: Date }>(
    db,
    sql`SELECT player_id AS "playerId", min(lower(reaches)) AS first FROM expired_days
        WHERE game_id = ${gameId} AND player_id = ANY(${playerIds}) GROUP BY player_id`,
  );
  return new Map(rows.map(({ playerId, first }) => [playerId, first.getTime()]));
}

/**
 * Stores expired days, adding to any row that is already there for that player and day. `rows` selects `player_id`, `day`,
 * `entries`, `reaches`, `payments`, `battles` and `in_full_log`.
 */
export async function addExpiredDays(db: Db, gameId: number, rows: Sql): Promise<void> {
  await query(
    db,
    sql`INSERT INTO expired_days AS kept (game_id, player_id, day, entries, reaches, payments, battles, in_full_log)
        SELECT ${gameId}, added.* FROM (${rows}) added
        ON CONFLICT (game_id, player_id, day) DO UPDATE
        SET entries = kept.entries || excluded.entries, reaches = kept.reaches + excluded.reaches,
            payments = coalesce(kept.payments || excluded.payments, kept.payments, excluded.payments),
            battles = kept.battles + excluded.battles, in_full_log = coalesce(kept.in_full_log, excluded.in_full_log)`,
  );
}

/**
 * Adds merged players' expired days to the known players'. `owners` maps each anonymous id to a known player's id. Those who
 * gain days are marked to be summarised in full, since an incremental update reads only raw rows.
 */
export async function copyExpiredDays(db: Db, gameId: number, owners: Map<string, string>): Promise<void> {
  const merged = await query<{ mergedId: string }>(
    db,
    sql`SELECT DISTINCT player_id AS "mergedId" FROM expired_days WHERE game_id = ${gameId} AND player_id = ANY(${[...owners.keys()]})`,
  );
  for (const { mergedId } of merged) {
    const owner = owners.get(mergedId)!;
    await query(db, sql`INSERT INTO player_changes (game_id, player_id) VALUES (${gameId}, ${owner})`);
    await addExpiredDays(
      db,
      gameId,
      sql`SELECT ${owner}::text AS player_id, day, entries, reaches, payments, battles, in_full_log
          FROM expired_days WHERE game_id = ${gameId} AND player_id = ${mergedId}`,
    );
  }
}

/**
 * Removes erased ids from the rollups of expired days, where an id may be a property's value. Those rollups can't be made
 * again, so a day's rollups by a property that has one of these values are deleted.
 */
export async function eraseFromExpiredRollups(db: Db, gameId: number, values: string[]): Promise<void> {
  await query(
    db,
    sql`WITH unsplit AS (
          UPDATE event_properties SET top_values = '[]', is_split = false, is_summed = false
          WHERE game_id = ${gameId} AND day < (SELECT first_kept_day FROM games WHERE id = ${gameId})
            AND EXISTS (SELECT FROM jsonb_array_elements(top_values) pair WHERE pair ->> 0 = ANY(${values}))
          RETURNING day, name, property
        )
        DELETE FROM event_rollups WHERE game_id = ${gameId} AND (day, name, property) IN (TABLE unsplit)`,
  );
}
