import sql, { type Sql } from 'sql-template-tag';
import { logActivity, logRows } from '../change-log.js';
import { queryOne, type Db } from '../database.js';
import { markDaysChanged } from '../summaries/changes.js';
import type { ColumnType } from './copy-text.js';
import { importIdsOfNewPlayer, type WriteTarget } from './target.js';

/** Defines how one kind of record, such as events or players, is stored. Every source of that kind uses the same writer. */
export interface Writer<Row> {
  table: string;
  /** The column with a record's time, if records of this kind can expire. */
  time?: Sql;
  /** How many bytes of staged rows to write in each transaction. The default suits a writer that only runs SQL. */
  bytesPerCommit?: number;

  /** The record's fields that are sent to Postgres, with their types. In SQL a field goes by its name in snake case. */
  fields: { readonly [Field in keyof Row]?: ColumnType };

  /**
   * The SELECT that turns the relation `incoming` into the rows to write. Besides the fields, `incoming` has `file` (the
   * number of a record's file) and `position` (its order of arrival). The rows come in key order, which keeps index writes
   * local and makes concurrent writers take their locks in one order.
   */
  arrange: Sql;

  /** Writes rows that `arrange` selected, and returns how many changed anything. A replay changes nothing. */
  write: (db: Db, game: WriteTarget, rows: Sql) => Promise<number>;
}

/**
 * Runs an `insert` of events or battles with all its bookkeeping, and returns how many rows were new. `insert` must return the
 * `player_id`, `event_id`, `player_name` and `occurred_at` of each new row. The same statement creates any new players, adds
 * the rows to the change log, and records pending changes of their players (in `player_changes`) and days for the next
 * refresh. A new player's pending change lists no rows, since reading all of them is quicker than looking each one up.
 */
export async function writeActivity(
  db: Db,
  game: WriteTarget,
  insert: Sql,
  subject: 'events' | 'battles',
): Promise<number> {
  // Only battles carry a player's name. Events avoid DO UPDATE, which locks the player's row even when it changes nothing.
  const onConflict =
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
        upserted_players AS (
          INSERT INTO players (game_id, player_id, name, import_ids)
          SELECT ${game.id}, player_id, name, ${importIdsOfNewPlayer(game)} FROM changed ORDER BY player_id
          ON CONFLICT (game_id, player_id) ${onConflict} RETURNING player_id
        ),
        logged AS (${logActivity(game.id, subject, sql`stored`)}),
        logged_players AS (${logRows(game.id, 'players', sql`upserted_players`)}),
        marked_players AS (
          INSERT INTO player_changes (game_id, player_id, since, event_ids)
          SELECT ${game.id}, player_id, since, CASE WHEN player_id NOT IN (TABLE upserted_players) THEN event_ids END FROM changed
        ),
        ${markDaysChanged(game, sql`stored`, game.isMerging ? 'moved' : 'added')}
        SELECT coalesce(sum(count), 0)::bigint AS stored FROM changed`,
  );
  return stored;
}
