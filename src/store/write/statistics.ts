import { raw } from 'sql-template-tag';
import { query, type Db } from '../database.js';

/** Below this many new rows, the statistics that autovacuum gathers in its own time are good enough. */
const BULK_ROWS = 20_000;

/**
 * Returns the function to call with the number of rows that a bulk write has stored so far. Without fresh
 * statistics the planner takes a newly loaded game for an empty one. They scale well enough to last a tenfold growth.
 */
export function statisticsKeeper(db: Db, table: string): (rows: number) => Promise<void> {
  let due = BULK_ROWS;
  return async (rows) => {
    if (rows < due) return;
    due = 10 * rows;
    await query(db, raw(`ANALYZE ${[...new Set([table, 'players'])].join(', ')}`));
  };
}
