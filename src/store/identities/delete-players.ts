import sql from 'sql-template-tag';
import { logActivity, logRows } from '../change-log.js';
import { query, type Db } from '../database.js';
import { markDays } from '../summaries/changes.js';
import type { WriteTarget } from '../write/target.js';

/** Deletes players' own raw rows, logs those, and marks them and their days, so that the next refresh follows. */
export async function deletePlayers(db: Db, game: WriteTarget, playerIds: string[]): Promise<void> {
  const theirs = sql`game_id = ${game.id} AND player_id = ANY(${playerIds})`;
  await query(
    db,
    sql`WITH deleted_events AS (DELETE FROM events WHERE ${theirs} RETURNING player_id, event_id, occurred_at),
        deleted_battles AS (DELETE FROM battles WHERE ${theirs} RETURNING player_id, match_id AS event_id, played_at AS occurred_at),
        deleted_days AS (DELETE FROM expired_days WHERE ${theirs}),
        deleted_exposures AS (DELETE FROM exposures WHERE ${theirs} RETURNING player_id),
        deleted_times AS (DELETE FROM trait_times WHERE ${theirs}),
        deleted_players AS (DELETE FROM players WHERE ${theirs} RETURNING game_id, player_id),
        marked AS (INSERT INTO player_changes (game_id, player_id) SELECT * FROM deleted_players),
        logged_events AS (${logActivity(game.id, 'events', sql`deleted_events`)}),
        logged_battles AS (${logActivity(game.id, 'battles', sql`deleted_battles`)}),
        logged_exposures AS (${logRows(game.id, 'exposures', sql`deleted_exposures`)}),
        logged_players AS (${logRows(game.id, 'players', sql`deleted_players`)})
        ${markDays(game, sql`(TABLE deleted_events UNION ALL TABLE deleted_battles) deleted`)}`,
  );
}
