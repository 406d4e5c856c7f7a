import sql, { type Sql } from 'sql-template-tag';
import { logActivity, logRows } from '../change-log.js';
import { queryOne, type Db } from '../database.js';
import { markDays } from '../summaries/changes.js';
import type { WriteTarget } from './target.js';

export type ColumnType =
  'text' | 'integer' | 'bigint' | 'double precision' | 'boolean' | 'timestamptz' | 'jsonb';

/** The one way in which records of a kind reach their table, whatever their source. */
export interface Writer<Row> {
  table: string;
  /** The column with a record's time, if records of this kind can expire. */
  time?: Sql;

  /** Each field of a record that is kept, with its type. In SQL a field goes by its name in snake case. */
  fields: { readonly [Field in keyof Row]?: ColumnType };

  /**
   * Turns the relation `incoming`, which also has `file` and `position`, into the rows to write. They come in
   * key order, which keeps index writes local and makes concurrent writers take their locks in one order.
   */
  arrange: Sql;

  /** Writes arranged rows and returns how many changed anything. A replay changes nothing. */
  write: (db: Db, game: WriteTarget, rows: Sql) => Promise<number>;
}

/**
 * Completes a write of activity, whose `insert` returns the `player_id`, `event_id`, `player_name` and `occurred_at` of each
 * new row: the players come to exist, they and the days are marked for the next refresh, and the rows are logged.
 * A new player's mark lists no rows, since reading all of them is quicker than looking each one up.
 */
export async function writeActivity(
  db: Db,
  game: WriteTarget,
  insert: Sql,
  subject: 'events' | 'battles',
): Promise<number> {
  // An update locks the player's row even when its condition leaves the row as it is.
  const whenKnown =
    subject === 'battles'
      ? sql`DO UPDATE SET name = excluded.name WHERE players.name IS NULL AND excluded.name IS NOT NULL`
      : sql`DO NOTHING`;
  const { stored } = await queryOne<{ stored: number }>(
    db,
    sql`WITH stored AS (${insert}),
        changed AS (
          SELECT player_id, max(player_name) AS name, count(*), min(occurred_at) AS since, array_agg(event_id) AS event_ids
          FROM stored GROUP BY player_id
        ),
        met AS (
          INSERT INTO players (game_id, player_id, name)
          SELECT ${game.id}, player_id, name FROM changed ORDER BY player_id
          ON CONFLICT (game_id, player_id) ${whenKnown} RETURNING player_id
        ),
        logged AS (${logActivity(game.id, subject, sql`stored`)}),
        logged_players AS (${logRows(game.id, 'players', sql`met`)}),
        marked_players AS (
          INSERT INTO player_changes (game_id, player_id, since, event_ids)
          SELECT ${game.id}, player_id, since, CASE WHEN player_id NOT IN (TABLE met) THEN event_ids END FROM changed
        ),
        ${markDays(game, sql`stored`, game.isMerging ? 'moved' : 'added')}
        SELECT coalesce(sum(count), 0)::bigint AS stored FROM changed`,
  );
  return stored;
}
