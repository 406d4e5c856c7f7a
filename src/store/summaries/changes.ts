import sql, { type Sql } from 'sql-template-tag';
import type { Game } from '../../entities/game.js';
import { query, queryOne, type Db } from '../database.js';
import { localDay } from '../days.js';
import { IS_SETTLED } from '../snapshots.js';

/*
 * A writer marks a player in the transaction that changes them. A refresh deletes the marks that it can see,
 * and reads raw rows only afterwards. So a write is either visible to that read, or leaves a mark for the
 * next refresh: no clock or sequence is trusted to say what is new. Days are marked in the same way.
 */

export async function markAllPlayersChanged(db: Db, gameId: number): Promise<void> {
  await query(
    db,
    sql`INSERT INTO player_changes (game_id, player_id) SELECT game_id, player_id FROM players WHERE game_id = ${gameId}`,
  );
}

/** The statement that marks the days of a relation's `occurred_at`. An expired day's rollups and exports are final. */
export function markDays(game: Pick<Game, 'id' | 'timezone' | 'expiredBefore'>, activity: Sql): Sql {
  return sql`INSERT INTO day_changes (game_id, day)
             SELECT ${game.id}, ${localDay(sql`occurred_at`, game.timezone)} FROM ${activity}
             WHERE occurred_at >= ${game.expiredBefore ?? '-infinity'} GROUP BY 2`;
}

/** With their neighbours, since a new time zone moves an instant by up to two days. */
export async function markAllDaysChanged(db: Db, gameId: number): Promise<void> {
  await query(
    db,
    sql`INSERT INTO day_changes (game_id, day)
        SELECT ${gameId}, day + shift
        FROM (
          SELECT cohort_day + day_offset FROM retention_counts WHERE game_id = ${gameId}
          UNION SELECT day FROM day_changes WHERE game_id = ${gameId}
        ) days (day), generate_series(-2, 2) shift
        WHERE day + shift >= (SELECT coalesce(first_kept_day, '-infinity') FROM games WHERE id = ${gameId})
        GROUP BY 2`,
  );
}

/** Deletes the marks of days, gives those days the version, and returns whether there were any. */
export async function takeDayChanges(db: Db, gameId: number, version: number): Promise<boolean> {
  const days = await query(
    db,
    sql`WITH taken AS (DELETE FROM day_changes WHERE game_id = ${gameId} AND ${IS_SETTLED} RETURNING day)
        INSERT INTO day_versions (game_id, day, version) SELECT ${gameId}, day, ${version} FROM taken GROUP BY day
        ON CONFLICT (game_id, day) DO UPDATE SET version = excluded.version
        RETURNING day`,
  );
  return days.length > 0;
}

export async function gamesWithChanges(db: Db): Promise<number[]> {
  const rows = await query<{ id: number }>(
    db,
    sql`SELECT DISTINCT game_id AS id FROM player_changes UNION SELECT game_id FROM day_changes`,
  );
  return rows.map((row) => row.id);
}

/** For each game, the time since its last refresh if it has changes waiting, and otherwise 0. */
export async function readRefreshLags(db: Db): Promise<{ slug: string; seconds: number }[]> {
  return query(
    db,
    sql`SELECT slug, CASE WHEN id = ANY(${await gamesWithChanges(db)}) THEN date_part('epoch', now() - coalesce(refreshed_at, created_at)) ELSE 0 END AS seconds
        FROM games JOIN game_summaries ON game_id = id`,
  );
}

export async function countChanges(db: Db, gameId: number): Promise<number> {
  const statement = sql`SELECT count(*) FROM player_changes WHERE game_id = ${gameId}`;
  return (await queryOne<{ count: number }>(db, statement)).count;
}

export interface ChangedPlayers {
  /** Distinct, in order. */
  playerIds: string[];
  marks: number;
}

/** Deletes about `limit` marks of the players after `after`. A rollback puts them back. */
export function takeChanges(db: Db, gameId: number, after: string, limit: number): Promise<ChangedPlayers> {
  const pending = sql`player_changes WHERE game_id = ${gameId} AND player_id > ${after}`;
  return queryOne<ChangedPlayers>(
    db,
    sql`WITH taken AS (
          DELETE FROM ${pending}
            AND player_id <= (SELECT max(player_id) FROM (SELECT player_id FROM ${pending} ORDER BY player_id LIMIT ${limit}) batch)
          RETURNING player_id
        )
        SELECT coalesce(json_agg(DISTINCT player_id ORDER BY player_id), '[]') AS "playerIds", count(*) AS marks FROM taken`,
  );
}
