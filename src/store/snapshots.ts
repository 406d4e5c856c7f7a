import sql from 'sql-template-tag';
import { query, type Db } from './database.js';
import { isDistributed } from './distribution.js';
import { lockGame, waitUntilUnlocked } from './locks.js';

/*
 * Consistent reads, on plain Postgres and on Citus. Citus has no snapshot across nodes, and commits on the coordinator an
 * instant before the workers. A reader could see a new version number, pending change or champion on the coordinator without
 * its rows on the workers. A transaction keeps its locks until every node has committed, so these functions use locks to
 * close that gap.
 */

/** Runs `work` in a transaction that sees a game's summaries and labels as of one refresh. */
export async function withSummarySnapshot<Result>(
  pool: Db,
  gameId: number,
  work: (db: Db) => Promise<Result>,
): Promise<Result> {
  if (!(await isDistributed(pool))) return pool.transaction('REPEATABLE READ', work);
  return pool.transaction('READ COMMITTED', async (db) => {
    await lockGame(db, gameId, 'snapshot', 'shared');
    return work(db);
  });
}

/**
 * Takes the locks that make a change of summaries or champions appear all at once, as the last step of its transaction. On
 * Citus this waits for the readers in `withSummarySnapshot`.
 */
export async function publishChanges(db: Db, gameId: number): Promise<void> {
  await lockGame(db, gameId, 'snapshot', 'exclusive');
  await lockGame(db, gameId, 'publishing', 'exclusive');
}

/**
 * Waits for any transaction that has called `publishChanges` to end, so that a version or champion that has been read
 * has its rows on every node.
 */
export function awaitPublished(db: Db, gameId: number): Promise<void> {
  return waitUntilUnlocked(db, gameId, 'publishing');
}

/** Tests a row on the coordinator: true if the transaction that wrote it has ended on every node, or is the current one. */
export const IS_FULLY_COMMITTED = sql`xmin <> ALL(ARRAY(SELECT transactionid FROM pg_locks WHERE locktype = 'transactionid' AND pid <> pg_backend_pid()))`;

/** Runs `work` in a transaction whose statements all see the same rows. On Citus that takes one connection to each worker. */
export function withSnapshot<Result>(pool: Db, work: (db: Db) => Promise<Result>): Promise<Result> {
  return pool.transaction('REPEATABLE READ', async (db) => {
    await query(db, sql`SET LOCAL citus.multi_shard_modify_mode = sequential`);
    return work(db);
  });
}

/**
 * Runs `work` in a transaction that sees every table, on every node, as of one instant. On Citus, commits wait while the
 * nodes take their snapshots.
 */
export async function withGlobalSnapshot<Result>(
  pool: Db,
  work: (db: Db) => Promise<Result>,
): Promise<Result> {
  if (!(await isDistributed(pool))) return withSnapshot(pool, work);
  return withSnapshot(pool, async (db) => {
    await pool.transaction(async (holder) => {
      // Every commit that spans nodes writes to this table, so the lock pauses them. The second query matches no rows, but
      // reaches every node, and a node takes its snapshot with its first query.
      await query(holder, sql`LOCK TABLE pg_dist_transaction IN EXCLUSIVE MODE`);
      await query(db, sql`SELECT count(*) FROM player_changes WHERE game_id = 0`);
    });
    return work(db);
  });
}
