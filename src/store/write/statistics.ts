import { raw } from 'sql-template-tag';
import { query, type Db } from '../database.js';

/** Below this many new rows, the statistics that autovacuum gathers in its own time are good enough. */
const BULK_ROWS = 20_000;

/** After a bulk write the planner would take large tables for empty ones, and plan the refresh for those. */
export async function analyseAfterWriting(
  db: Db,
  table: 'events' | 'battles' | 'players' | 'clans',
  rows: number,
): Promise<void> {
  if (rows < BULK_ROWS) return;
  await query(
    db,
    raw(`ANALYZE (SKIP_LOCKED) ${[...new Set([table, 'players', 'player_changes'])].join(', ')}`),
  );
}
