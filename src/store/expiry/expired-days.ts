import sql, { type Sql } from 'sql-template-tag';
import { query, type Db } from '../database.js';

/** The expired days as `x`, with a row for each entry: `game_id`, `player_id`, `day`, `name`, `mode`, `format`, `won` and `actions`. */
export const EXPIRED_ENTRIES = sql`(
  SELECT game_id, player_id, day, (entry ->> 0) COLLATE "C" AS name, (entry ->> 1) COLLATE "C" AS mode, (entry ->> 2) COLLATE "C" AS format,
         (entry ->> 3)::boolean AS won, (entry ->> 4)::integer AS actions, reaches, CASE place WHEN 1 THEN payments END AS payments
  FROM expired_days, jsonb_array_elements(entries) WITH ORDINALITY AS listed (entry, place)
) x`;

/** When a player's expired activity began. NULL if they have none. */
export function firstExpiredActivity(gameId: Sql, playerId: Sql): Sql {
  return sql`(SELECT min(lower(reaches)) FROM expired_days x WHERE x.game_id = ${gameId} AND x.player_id = ${playerId})`;
}

/** The same for some players, in milliseconds. */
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

/** Adds rows of `player_id`, `day`, `entries`, `reaches`, `payments`, `battles` and `in_full_log` to any that are there. */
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

/** Copies merged ids' expired days to the known players. */
export async function copyExpiredDays(db: Db, gameId: number, owners: Map<string, string>): Promise<void> {
  for (const [mergedId, owner] of owners)
    await addExpiredDays(
      db,
      gameId,
      sql`SELECT ${owner}::text AS player_id, day, entries, reaches, payments, battles, in_full_log
          FROM expired_days WHERE game_id = ${gameId} AND player_id = ${mergedId}`,
    );
}

/** An expired day's rollups can't be made again, so those that are split by a property with one of these values go. */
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
