import sql, { type Sql } from 'sql-template-tag';
import { queryOne, type Db } from '../database.js';

/*
 * Checks an import's event ids. A column that was only guessed to be the event's id may hold an item's id, or a row's number.
 * Trusting it would drop distinct events as replays. `incoming` is the relation of staged events, and `gameId` is null for a
 * game that doesn't exist yet.
 */

/**
 * Counts the incoming events that reuse the player and id of an earlier event, incoming or stored, with another name or time.
 * With `byContent`, it also counts events of one file that differ only in their properties.
 */
export async function countReusedIds(
  db: Db,
  incoming: Sql,
  gameId: number | null,
  byContent: boolean,
): Promise<number> {
  // Stored properties aren't compared, since an earlier release may have parsed the same row differently.
  const { reused } = await queryOne<{ reused: number }>(
    db,
    sql`WITH identified AS MATERIALIZED (
          SELECT player_id, event_id, file, name, occurred_at,
                 CASE WHEN ${byContent} THEN count(DISTINCT properties) FILTER (WHERE ${byContent}) ELSE 1 END AS versions
          FROM ${incoming} incoming WHERE has_own_id GROUP BY 1, 2, 3, 4, 5
        ),
        known AS (
          SELECT player_id, event_id, name, occurred_at FROM identified
          UNION
          SELECT player_id, event_id, name, occurred_at FROM events
          WHERE game_id = ${gameId} AND (player_id, event_id) IN (SELECT player_id, event_id FROM identified)
        )
        SELECT (SELECT coalesce(sum(others), 0) FROM (SELECT count(*) - 1 AS others FROM known GROUP BY player_id, event_id) ids)::bigint
                 + (SELECT coalesce(sum(versions - 1), 0) FROM identified)::bigint AS reused`,
  );
  return reused;
}

/**
 * Builds the SELECT, for `Staging.revise`, of new ids for events whose id is a row number that another event already has. A
 * new id is made of the number, the time and the name. An event that is stored under such an id gets it again, even once
 * the other event has expired. With `byContent`, rows of one file that differ only in their properties get a digest of
 * those as well.
 */
export function distinctSerialIds(incoming: Sql, gameId: number | null, byContent: boolean): Sql {
  const digest = byContent
    ? sql`CASE WHEN properties <> first_value(properties) OVER (PARTITION BY player_id, event_id, file, name, occurred_at ORDER BY position)
          THEN left(md5(properties::text), 8) END`
    : sql`NULL::text`;
  return sql`
    WITH numbered AS MATERIALIZED (
      SELECT position, player_id, event_id, name, occurred_at, digest,
             concat_ws('.', event_id, (extract(epoch FROM occurred_at) * 1000)::bigint, left(md5(name), 8), digest) COLLATE "C" AS long_id
      FROM (SELECT *, ${digest} AS digest FROM ${incoming} incoming WHERE has_own_id) identified
    ),
    stored AS MATERIALIZED (
      SELECT player_id, event_id, name, occurred_at FROM events
      WHERE game_id = ${gameId}
        AND (player_id, event_id) IN (SELECT player_id, unnest(ARRAY[event_id, long_id]) FROM numbered)
    ),
    holders AS (
      SELECT DISTINCT ON (player_id, event_id) player_id, event_id, name, occurred_at
      FROM (SELECT *, -1 AS position FROM stored UNION ALL SELECT player_id, event_id, name, occurred_at, position FROM numbered) claims
      ORDER BY player_id, event_id, position
    )
    SELECT position, long_id FROM numbered JOIN holders USING (player_id, event_id)
    WHERE (numbered.name, numbered.occurred_at) <> (holders.name, holders.occurred_at) OR digest IS NOT NULL
    UNION
    SELECT position, long_id FROM numbered JOIN stored ON (stored.player_id, stored.event_id) = (numbered.player_id, long_id)`;
}
