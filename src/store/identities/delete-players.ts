import sql, { type Sql } from 'sql-template-tag';
import { logActivity, logRows } from '../change-log.js';
import { query, type Db } from '../database.js';
import { markDays, type RowChange } from '../summaries/changes.js';
import type { WriteTarget } from '../write/target.js';

/**
 * Deletes players with their own raw rows, and adds those to the change log. It marks the players and their days as changed,
 * so that the next refresh updates what is derived from them.
 */
export async function deletePlayers(db: Db, game: WriteTarget, playerIds: string[]): Promise<void> {
  await query(db, sql`WITH ${deletions(game, playerIds, 'changed')} SELECT count(*) FROM deleted_players`);
}

/** Builds the CTEs that do the work of `deletePlayers`. Those named `deleted_...` return the whole deleted rows. */
export function deletions(game: WriteTarget, playerIds: string[], change: RowChange): Sql {
  const theirs = sql`game_id = ${game.id} AND player_id = ANY(${playerIds})`;
  const [events, battles] = [
    sql`SELECT player_id, event_id, occurred_at FROM deleted_events`,
    sql`SELECT player_id, match_id AS event_id, played_at AS occurred_at FROM deleted_battles`,
  ];
  return sql`
    deleted_events AS (DELETE FROM events WHERE ${theirs} RETURNING *),
    deleted_battles AS (DELETE FROM battles WHERE ${theirs} RETURNING *),
    deleted_exposures AS (DELETE FROM exposures WHERE ${theirs} RETURNING *),
    deleted_times AS (DELETE FROM trait_times WHERE ${theirs} RETURNING *),
    deleted_players AS (DELETE FROM players WHERE ${theirs} RETURNING *),
    gone_days AS (DELETE FROM expired_days WHERE ${theirs}),
    marked AS (INSERT INTO player_changes (game_id, player_id) SELECT game_id, player_id FROM deleted_players),
    logged_events AS (${logActivity(game.id, 'events', sql`(${events}) gone`)}),
    logged_battles AS (${logActivity(game.id, 'battles', sql`(${battles}) gone`)}),
    logged_exposures AS (${logRows(game.id, 'exposures', sql`deleted_exposures`)}),
    logged_players AS (${logRows(game.id, 'players', sql`deleted_players`)}),
    ${markDays(game, sql`(${events} UNION ALL ${battles}) gone`, change)}`;
}
