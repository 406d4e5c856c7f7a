import sql, { type Sql } from 'sql-template-tag';
import { queryOne, type Db } from '../database.js';

export type ColumnType =
  'text' | 'integer' | 'bigint' | 'double precision' | 'boolean' | 'timestamptz' | 'jsonb';

/** The one way in which records of a kind reach their table, whatever their source. */
export interface Writer<Row> {
  table: string;

  /** Each field of a record that is kept, with its type. In SQL a field goes by its name in snake case. */
  fields: { readonly [Field in keyof Row]?: ColumnType };

  /**
   * Turns the relation `incoming`, which also has `file` and `position`, into the rows to write. They come in
   * key order, which keeps index writes local and makes concurrent writers take their locks in one order.
   */
  arrange: Sql;

  /** Writes arranged rows and returns how many changed anything. A replay changes nothing. */
  write(db: Db, gameId: number, rows: Sql): Promise<number>;
}

/**
 * Completes a write of activity, whose `insert` returns a `player_id` and a `player_name` for each new row:
 * the players come to exist, and are marked for the next refresh.
 */
export async function writeActivity(db: Db, gameId: number, insert: Sql): Promise<number> {
  const { stored } = await queryOne<{ stored: number }>(
    db,
    sql`WITH stored AS (${insert}),
        changed AS (
          SELECT player_id, max(player_name) AS name, count(*) FROM stored GROUP BY player_id
        ),
        met AS (
          INSERT INTO players (game_id, player_id, name)
          SELECT ${gameId}, player_id, name FROM changed ORDER BY player_id
          ON CONFLICT (game_id, player_id) DO UPDATE SET name = excluded.name
          WHERE players.name IS NULL AND excluded.name IS NOT NULL
        ),
        marked AS (
          INSERT INTO player_changes (game_id, player_id) SELECT ${gameId}, player_id FROM changed
        )
        SELECT coalesce(sum(count), 0)::bigint AS stored FROM changed`,
  );
  return stored;
}
