import { raw } from 'sql-template-tag';
import { query, type Db } from '../database.js';

/*
 * Postgres's planner expects one row for a game or a model that its statistics haven't seen, and plans nested loops that are
 * quadratic if there are more. Autovacuum waits for a tenth of a table to change, which a new game beside large ones may
 * never cause. So tables are analysed whenever a count of rows grows past another power of ten.
 */

const MIN_ROWS = 1000;

/**
 * Runs ANALYZE on the tables if a count has passed a power of ten between `before` and `after`. Within a transaction, it blocks
 * any other ANALYZE of those tables until the transaction ends.
 */
export async function analyseOnGrowth(
  db: Db,
  tables: readonly string[],
  before: number,
  after: number,
): Promise<void> {
  if (after >= MIN_ROWS && String(after).length > String(before).length)
    await query(db, raw(`ANALYZE ${tables.join(', ')}`));
}
