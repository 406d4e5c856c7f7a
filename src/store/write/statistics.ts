import { raw } from 'sql-template-tag';
import { query, type Db } from '../database.js';

/*
 * To the planner, a game or a model that its statistics haven't seen has one row, and it plans loops that are
 * quadratic for any more. Autovacuum waits for a tenth of a table to change, which a new game beside large ones
 * may never do. So tables are analysed whenever something grows past another power of ten.
 */

const FEWEST_ROWS = 1000;

/** Analyses the tables if a count has gained a digit. Within a transaction it locks out other analyses until the end. */
export async function analyseOnGrowth(
  db: Db,
  tables: readonly string[],
  before: number,
  after: number,
): Promise<void> {
  if (after >= FEWEST_ROWS && String(after).length > String(before).length)
    await query(db, raw(`ANALYZE ${tables.join(', ')}`));
}
