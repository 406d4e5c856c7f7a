import sql, { raw } from 'sql-template-tag';
import { query, type Db } from '../database.js';

/** Batches are small, since requests wait while the server's thread processes one. */
const BATCH_SIZE = 500;

/** Yields the ids of the players whose summaries are newer than a version, in sorted batches. `db` must be a transaction. */
export async function* playersChangedSince(
  db: Db,
  gameId: number,
  version: number,
): AsyncGenerator<string[]> {
  await query(
    db,
    sql`DECLARE changed_players NO SCROLL CURSOR FOR
        SELECT player_id FROM player_summaries WHERE game_id = ${gameId} AND version > ${version} ORDER BY player_id`,
  );
  for (;;) {
    const rows = await query<{ player_id: string }>(db, raw(`FETCH ${BATCH_SIZE} FROM changed_players`));
    if (rows.length > 0) yield rows.map((row) => row.player_id);
    if (rows.length < BATCH_SIZE) break;
  }
  await query(db, sql`CLOSE changed_players`);
}
