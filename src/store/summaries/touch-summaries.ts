import sql from 'sql-template-tag';
import { logRows } from '../change-log.js';
import { query, queryOne, type Db } from '../database.js';

/**
 * Gives some players' summaries a new version without changing them, so that servers' caches and columnar copies read
 * their labels again. Returns that version. The caller holds `lockSummaries`, and ends with `publishChanges`.
 */
export async function touchSummaries(db: Db, gameId: number, playerIds: string[]): Promise<number> {
  const { version } = await queryOne<{ version: number }>(
    db,
    sql`WITH raised AS (UPDATE game_summaries SET version = version + 1 WHERE game_id = ${gameId} RETURNING version) TABLE raised`,
  );
  await query(
    db,
    sql`UPDATE player_summaries SET version = ${version} WHERE game_id = ${gameId} AND player_id = ANY(${playerIds})`,
  );
  await query(db, logRows(gameId, 'summaries', sql`unnest(${playerIds}::text[]) player_id`));
  return version;
}
