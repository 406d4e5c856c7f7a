import sql, { empty, type Sql } from 'sql-template-tag';
import type { Game } from '../../entities/game.js';
import { query, queryOne, type Db } from '../database.js';
import { localDay } from '../days.js';
import { markRollups } from '../events/stale-days.js';
import { IS_FULLY_COMMITTED } from '../snapshots.js';

/*
 * Pending changes tell the refresh job which player summaries are out of date. A writer marks a player as changed by adding
 * a row to `player_changes`, in the transaction that changes them. A refresh deletes the pending changes that it can see,
 * and reads raw rows only afterwards. So a write is either visible to that read, or still pending for the next refresh:
 * no clock or sequence is trusted to say what is new. Days are marked in the same way, in `day_changes`.
 *
 * A player's pending change lists the ids of the events or battles that were added, and the earliest of their times. Those
 * rows are added to the summary. If its list is NULL, the summary is recomputed from all of the player's rows.
 */

/** A batch of a refresh lists at most about this many event and battle ids, since they pass through the server's memory. */
const IDS_PER_BATCH = 100_000;

/**
 * Builds the statement that marks each `player_id` of the relation `players` as changed, with an empty list of ids. It is
 * for a change that leaves their events and battles as they are, such as a new property or exposure.
 */
export function markProfilesChanged(gameId: number, players: Sql): Sql {
  return sql`INSERT INTO player_changes (game_id, player_id, event_ids)
             SELECT DISTINCT ${gameId}::integer, player_id, '{}'::text[] FROM ${players}`;
}

/** Makes the next refresh recompute every player's summary from all of their rows. */
export async function markAllPlayersChanged(db: Db, gameId: number): Promise<void> {
  await query(
    db,
    sql`INSERT INTO player_changes (game_id, player_id) SELECT game_id, player_id FROM players WHERE game_id = ${gameId}`,
  );
}

/** What happened to some events or battles. A row that is `moved` to another player leaves its day's rollups unchanged. */
export type RowChange = 'added' | 'moved' | 'changed';

/**
 * Builds the CTEs that mark days as changed, given `rows`, a relation of `player_id`, `event_id` and `occurred_at`.
 * - `changed_days` groups the rows by day, with their keys if they were added. It omits expired days, which are final.
 * - `marked_rollups` records those days for the roll-up job, unless the rows were only moved.
 * - `marked_days` records them in `day_changes`, so that exports write them again.
 */
export function markDaysChanged(
  game: Pick<Game, 'id' | 'timezone' | 'expiredBefore'>,
  rows: Sql,
  change: RowChange,
): Sql {
  const keys =
    change === 'added' ? sql`, array_agg(player_id) AS player_ids, array_agg(event_id) AS event_ids` : empty;
  return sql`
    changed_days AS (
      SELECT ${game.id}::integer AS game_id, ${localDay(sql`occurred_at`, game.timezone)} AS day ${keys} FROM ${rows}
      WHERE occurred_at >= ${game.expiredBefore ?? '-infinity'} GROUP BY 2
    ),
    ${change === 'moved' ? empty : sql`marked_rollups AS (${markRollups(sql`changed_days`, { hasKeys: change === 'added' })}),`}
    marked_days AS (INSERT INTO day_changes (game_id, day) SELECT game_id, day FROM changed_days)`;
}

/**
 * Marks every unexpired day that has activity as changed, for exports and rollups. It also marks the two days on either
 * side, since a new time zone moves an instant by up to two days.
 */
export async function markAllDaysChanged(db: Db, gameId: number): Promise<void> {
  await query(
    db,
    sql`WITH marked AS (
          INSERT INTO day_changes (game_id, day)
          SELECT ${gameId}, day + shift
          FROM (
            SELECT cohort_day + day_offset FROM retention_counts WHERE game_id = ${gameId}
            UNION SELECT day FROM day_changes WHERE game_id = ${gameId}
          ) days (day), generate_series(-2, 2) shift
          WHERE day + shift >= (SELECT coalesce(first_kept_day, '-infinity') FROM games WHERE id = ${gameId})
          GROUP BY 2 RETURNING game_id, day
        )
        ${markRollups(sql`marked`, { hasKeys: false })}`,
  );
}

/** Deletes the days' pending changes, gives those days `version` in `day_versions`, and returns whether there were any. */
export async function takeDayChanges(db: Db, gameId: number, version: number): Promise<boolean> {
  const days = await query(
    db,
    sql`WITH taken AS (DELETE FROM day_changes WHERE game_id = ${gameId} AND ${IS_FULLY_COMMITTED} RETURNING day)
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

/** Returns, for each game, the age in seconds of the oldest change that no finished refresh has processed, or 0. */
export async function readRefreshLags(db: Db): Promise<{ slug: string; seconds: number }[]> {
  return query(
    db,
    sql`WITH waiting AS MATERIALIZED (SELECT game_id, min(marked_at) AS marked_at FROM player_changes GROUP BY 1)
        SELECT slug, greatest(0, date_part('epoch', now() - least(marked_at, (SELECT min(marked_at) FROM day_changes WHERE game_id = id)))) AS seconds
        FROM games LEFT JOIN waiting ON game_id = id`,
  );
}

/** Counts a game's pending changes of players. One player may have several. */
export async function countChanges(db: Db, gameId: number): Promise<number> {
  const statement = sql`SELECT count(*) FROM player_changes WHERE game_id = ${gameId}`;
  return (await queryOne<{ count: number }>(db, statement)).count;
}

/** A batch of pending changes, grouped by player. */
export interface ChangedPlayers {
  /** The players' ids, distinct and sorted. */
  playerIds: string[];
  /** The players whose summaries can be updated incrementally, since each of their changes lists the rows that it added. */
  withAdded: string[];
  /** The JSON text of an object that maps each player in `withAdded` to `[earliest time, ids of the added rows]`. */
  added: string;
  /** How many pending changes the batch holds. */
  marks: number;
}

/**
 * Deletes and returns about `limit` pending changes, of the players whose ids sort after `after`. A rollback puts them back.
 * - `lastPlayer` finds the id at which the batch reaches `limit` changes or `IDS_PER_BATCH` ids.
 * - `taken` deletes all changes of the players up to that id.
 * - `changed` combines each player's lists of ids. It gives NULL if a list is missing, or if they are too long together.
 */
export function takeChanges(db: Db, gameId: number, after: string, limit: number): Promise<ChangedPlayers> {
  const pending = sql`player_changes WHERE game_id = ${gameId} AND player_id > ${after}`;
  const lastPlayer = sql`
    SELECT max(player_id) FROM (
      SELECT player_id, sum(ids) OVER (ORDER BY player_id ROWS UNBOUNDED PRECEDING) - ids AS ids_before
      FROM (SELECT player_id, coalesce(cardinality(event_ids), 0) AS ids FROM ${pending} ORDER BY player_id LIMIT ${limit}) batch
    ) counted
    WHERE ids_before < ${IDS_PER_BATCH}`;
  return queryOne<ChangedPlayers>(
    db,
    sql`WITH taken AS (DELETE FROM ${pending} AND player_id <= (${lastPlayer}) RETURNING player_id, since, event_ids),
        changed AS (
          SELECT player_id, count(*) AS marks,
                 CASE WHEN count(event_ids) = count(*) AND sum(cardinality(event_ids)) <= ${IDS_PER_BATCH}
                      THEN jsonb_build_array(min(since), jsonb_path_query_array(jsonb_agg(event_ids), '$[*][*]')) END AS added
          FROM taken GROUP BY player_id
        )
        SELECT coalesce(json_agg(player_id ORDER BY player_id), '[]') AS "playerIds", coalesce(sum(marks), 0)::bigint AS marks,
               coalesce(json_agg(player_id ORDER BY player_id) FILTER (WHERE added IS NOT NULL), '[]') AS "withAdded",
               coalesce(json_object_agg(player_id, added) FILTER (WHERE added IS NOT NULL)::text, '{}') AS added
        FROM changed`,
  );
}
