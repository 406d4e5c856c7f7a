import sql from 'sql-template-tag';
import { query, queryOne, type Db } from '../database.js';

/*
 * A writer marks a player in the transaction that changes them. A refresh deletes the marks that it can see,
 * and reads raw rows only afterwards. So a write is either visible to that read, or leaves a mark for the
 * next refresh: no clock or sequence is trusted to say what is new.
 */

export async function markAllPlayersChanged(db: Db, gameId: number): Promise<void> {
  await query(
    db,
    sql`INSERT INTO player_changes (game_id, player_id) SELECT game_id, player_id FROM players WHERE game_id = ${gameId}`,
  );
}

export async function gamesWithChanges(db: Db): Promise<number[]> {
  const rows = await query<{ id: number }>(
    db,
    sql`SELECT id FROM games, LATERAL (SELECT FROM player_changes WHERE game_id = games.id LIMIT 1) marked`,
  );
  return rows.map((row) => row.id);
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
