import sql, { raw, type Sql } from 'sql-template-tag';
import { query, queryOne, withConnection, type Db } from './database.js';

/*
 * Works around bad query plans for small games. Postgres expects one row for a game or an experiment that its statistics
 * haven't seen, and joins with nested loops that are quadratic or worse if there are more. Statistics come from a sample,
 * which may never include a small game beside a large one. `analyseOnGrowth` handles the games that are large enough to be
 * sampled, and this file handles the rest.
 */

/**
 * Turns off nested loops for the rest of a transaction if the game is small. A join then costs at most one pass over
 * the game's rows.
 */
export async function planForSmallGame(db: Db, gameId: number): Promise<void> {
  await query(db, nestedLoopsOffIfSmall(gameId, { isLocal: true }));
}

/** Runs `work` on one connection, with nested loops off if the game is small. `work` may run transactions of its own. */
export function withPlansForSmallGame<Result>(
  pool: Db,
  gameId: number,
  work: (db: Db) => Promise<Result>,
): Promise<Result> {
  return withConnection(pool, async (db) => {
    const isSmall = (await query(db, nestedLoopsOffIfSmall(gameId, { isLocal: false }))).length > 0;
    try {
      return await work(db);
    } finally {
      // This fails only if the connection is lost, which the work's own error says better.
      if (isSmall) await query(db, sql`RESET enable_nestloop`).catch(() => undefined);
    }
  });
}

/**
 * Builds the statement that turns off nested loops, and returns a row, if the game is small: if it has under 1,000 players,
 * or under a hundredth of the database's. `ordinals` counts the players that a game has had.
 */
function nestedLoopsOffIfSmall(gameId: number, { isLocal }: { isLocal: boolean }): Sql {
  return sql`SELECT set_config('enable_nestloop', 'off', ${isLocal}) FROM game_summaries
             WHERE game_id = ${gameId} AND ordinals < (SELECT greatest(1000, sum(ordinals) / 100) FROM game_summaries)`;
}

/** Runs ANALYZE on `table` if over ten times more rows match than the planner expects. `rows` is a table with its WHERE. */
export async function analyseIfUnderestimated(db: Db, table: string, rows: Sql): Promise<void> {
  const explained = await queryOne<{ 'QUERY PLAN': [{ Plan: { 'Plan Rows': number } }] }>(
    db,
    sql`EXPLAIN (FORMAT JSON) SELECT 1 FROM ${rows}`,
  );
  const tooMany = 10 * explained['QUERY PLAN'][0].Plan['Plan Rows'] + 100;
  // A large estimate already gets plans that suit any size, and checking it would take a scan.
  if (tooMany > 10_000) return;
  const beyond = await query(db, sql`SELECT 1 FROM ${rows} OFFSET ${tooMany} LIMIT 1`);
  if (beyond.length > 0) await query(db, raw(`ANALYZE (SKIP_LOCKED) ${table}`));
}
