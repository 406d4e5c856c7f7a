import sql from 'sql-template-tag';
import { query, type Db } from '../database.js';

/** Returns the name of every event that the refresh job has seen. It reads one small table, and no raw rows. */
export async function summarisedEventNames(db: Db, gameId: number): Promise<string[]> {
  const rows = await query<{ event: string }>(
    db,
    sql`SELECT DISTINCT event FROM activity_kinds WHERE game_id = ${gameId}`,
  );
  return rows.map(({ event }) => event);
}
