import sql, { raw } from 'sql-template-tag';
import type { Game } from '../entities/game.js';
import { query, TABLES_WITHOUT_ENTITIES, type Db } from './database.js';
import { lockGame, lockGameSettings } from './locks.js';
import { announceChange } from './lookup-cache.js';
import { lockSummaries } from './summaries/read-state.js';

/** Cancels a game's jobs, and then deletes the game and all its data in one transaction. */
export async function deleteGame(pool: Db, { id }: Game): Promise<void> {
  // The cancellation is committed first, so that running jobs see it and release their locks.
  await query(
    pool,
    sql`UPDATE jobs SET status = 'CANCELLED', finished_at = now() WHERE game_id = ${id} AND status IN ('QUEUED', 'RUNNING')`,
  );
  await pool.transaction(async (db) => {
    await query(db, sql`SET LOCAL statement_timeout = 0`);
    await lockGame(db, id, 'training', 'exclusive');
    await lockGame(db, id, 'rollups', 'exclusive');
    await query(db, sql`SELECT FROM model_names WHERE game_id = ${id} FOR UPDATE`);
    await lockSummaries(db, id);
    await lockGameSettings(db, id, 'exclusive');
    await lockGame(db, id, 'writes', 'exclusive');
    await query(db, sql`DELETE FROM games WHERE id = ${id}`);

    // Large tables have no foreign key to `games`, so the delete doesn't cascade to them.
    const tables = db.dataSource.entityMetadatas
      .filter((entity) => entity.hasColumnWithPropertyPath('gameId'))
      .map((entity) => entity.tableName);
    for (const table of [...tables, ...TABLES_WITHOUT_ENTITIES, 'change_log'])
      await query(db, sql`DELETE FROM ${raw(table)} WHERE game_id = ${id}`);
    await announceChange(db);
  });
}
