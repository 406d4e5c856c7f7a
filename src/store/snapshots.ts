import sql from 'sql-template-tag';
import { query, type Db } from './database.js';
import { isDistributed } from './distribution.js';
import { lockGame, waitUntilUnlocked } from './locks.js';

/*
 * Citus has no snapshot across nodes, and commits on the coordinator an instant before the workers. A reader could see
 * a new version, mark or pointer without its rows. A transaction keeps its locks until every node has committed, so
 * these functions use locks to close that gap.
 */

/** Runs `work` in a transaction that sees a game's summaries and labels as of one refresh. */
export async function readSummaries<Result>(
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

/** The last step of a transaction that changes summaries or champions. On Citus it waits for those in `readSummaries`. */
export async function publish(db: Db, gameId: number): Promise<void> {
  await lockGame(db, gameId, 'snapshot', 'exclusive');
  await lockGame(db, gameId, 'publishing', 'exclusive');
}

/** Returns once any version or champion that has been read has its rows on every node. */
export function awaitPublished(db: Db, gameId: number): Promise<void> {
  return waitUntilUnlocked(db, gameId, 'publishing');
}

/** Whether the transaction that wrote a row of the coordinator's has ended on every node, or is this one. */
export const IS_SETTLED = sql`xmin <> ALL(ARRAY(SELECT transactionid FROM pg_locks WHERE locktype = 'transactionid' AND pid <> pg_backend_pid()))`;

/** Runs `work` in a transaction whose statements all see the same rows. On Citus that takes one connection to each worker. */
export function readSteadily<Result>(pool: Db, work: (db: Db) => Promise<Result>): Promise<Result> {
  return pool.transaction('REPEATABLE READ', async (db) => {
    await query(db, sql`SET LOCAL citus.multi_shard_modify_mode = sequential`);
    return work(db);
  });
}

/** The same, with every table as of one instant. On Citus, commits wait while it begins. */
export async function readEverything<Result>(pool: Db, work: (db: Db) => Promise<Result>): Promise<Result> {
  if (!(await isDistributed(pool))) return readSteadily(pool, work);
  return readSteadily(pool, async (db) => {
    await pool.transaction(async (holder) => {
      // Every commit that spans nodes writes here. Each node takes its snapshot with its first query.
      await query(holder, sql`LOCK TABLE pg_dist_transaction IN EXCLUSIVE MODE`);
      await query(db, sql`SELECT count(*) FROM player_changes WHERE game_id = 0`);
    });
    return work(db);
  });
}
