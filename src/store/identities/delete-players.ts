import sql, { type Sql } from 'sql-template-tag';
import { logActivity, logRows } from '../change-log.js';
import { query, type Db } from '../database.js';
import { markDaysChanged, type RowChange } from '../summaries/changes.js';
import type { WriteTarget } from '../write/target.js';

/**
 * Deletes players with their own raw rows, and adds those to the change log. It marks the players and their days as changed,
 * so that the next refresh updates what is derived from them.
 */
export async function deletePlayers(db: Db, game: WriteTarget, playerIds: string[]): Promise<void> {
  await query(db, sql`WITH ${deletionCtes(game, playerIds, 'changed')} SELECT count(*) FROM deleted_players`);
}

/** Builds the CTEs that do the work of `deletePlayers`. Those named `deleted_...` return the whole deleted rows. */
export function deletionCtes(game: WriteTarget, playerIds: string[], change: RowChange): Sql {
  const ofPlayers = sql`game_id = ${game.id} AND player_id = ANY(${playerIds})`;
  const [events, battles] = [
    sql`SELECT player_id, event_id, occurred_at FROM deleted_events`,
    sql`SELECT player_id, match_id AS event_id, played_at AS occurred_at FROM deleted_battles`,
  ];
  return sql`
    deleted_events AS (DELETE FROM events WHERE ${ofPlayers} RETURNING *),
    deleted_battles AS (DELETE FROM battles WHERE ${ofPlayers} RETURNING *),
    deleted_exposures AS (DELETE FROM exposures WHERE ${ofPlayers} RETURNING *),
    deleted_times AS (DELETE FROM trait_times WHERE ${ofPlayers} RETURNING *),
    deleted_players AS (DELETE FROM players WHERE ${ofPlayers} RETURNING *),
    gone_days AS (DELETE FROM expired_days WHERE ${ofPlayers}),
    marked AS (INSERT INTO player_changes (game_id, player_id) SELECT game_id, player_id FROM deleted_players),
    logged_events AS (${logActivity(game.id, 'events', sql`(${events}) gone`)}),
    logged_battles AS (${logActivity(game.id, 'battles', sql`(${battles}) gone`)}),
    logged_exposures AS (${logRows(game.id, 'exposures', sql`deleted_exposures`)}),
    logged_players AS (${logRows(game.id, 'players', sql`deleted_players`)}),
    ${markDaysChanged(game, sql`(${events} UNION ALL ${battles}) gone`, change)}`;
}
