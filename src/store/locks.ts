import sql, { raw, type Sql } from 'sql-template-tag';
import { cancellable } from './cancellable.js';
import { query, queryOne, withConnection, type Db } from './database.js';

/*
 * A game's locks, in the order in which they are taken. Code that holds one may wait only for those below it,
 * which rules out deadlocks between them. A name in backticks is an advisory lock from `LOCKS`. The others lock a row.
 *
 *  1. `polling`     Keeps all games' polls within the API keys' rate limit. One poll holds it, whatever the game.
 *  2. `scoring`     Lets one scoring of a game run at a time, since each drops the unfinished scores of earlier ones.
 *  3. `exports`     Keeps days from expiring, and a second export from starting, while an export writes its files.
 *  4. `importing`   Keeps days from expiring between an import's first commit and its last. Imports share it, and an
 *                   undo takes it exclusively. Expiry only tries it, and so may do so out of order.
 *  5. `training`    Keeps an erasure or a game's deletion from finishing while a run could still store a player's
 *                   features, labels or scores. Runs share it.
 *  6. `rollups`     Protects the event rollups. A roll-up, the start of an expiry and a game's deletion take turns.
 *  7. A model name  Protects its versions, its champion and its scores. See `lockModelName`.
 *  8. The summary   Protects the players' summaries and labels, so refreshes, promotions, erasures and batches of
 *                   expiry take turns. See `lockSummaries`.
 *  9. The settings  Keeps the time zone, the mode formats and the first kept day steady. See `lockGameSettings`.
 * 10. `writes`      Keeps a write from straddling an erasure, an expiry or a change of settings, which take it
 *                   exclusively. Writers share it. See `beginWrites`.
 * 11. `merges`      Stops merges for work that has too many ids to lock: an import's commit and a batch of expiry, which
 *                   take it exclusively. Merges share it.
 * 12. Anonymous ids Keeps rows from landing under an id that is being merged. See `lockAnonymousIds`.
 * 13. Traits        Keeps two messages from changing a player's properties at once. See `lockTraits`.
 * 14. `snapshot`    On Citus, keeps summaries from changing under a report. Reports share it. See `snapshots.ts`.
 * 15. `publishing`  On Citus, lets a lookup wait for a commit to reach every node, without queueing behind the reports
 *                   that hold `snapshot`.
 * 16. `changeLog`   Lets one process at a time number the entries of the change log.
 *
 * Two more locks each guard one row: a score set, while scores are added to it (`score-sets.ts`), and an experiment, while
 * its definition changes (`experiments.ts`).
 *
 * Two writers can still deadlock on the rows that they write, and `inWriteTransaction` retries the loser. Migrations and the
 * embedded database each have an advisory lock of their own, which is taken before any of these.
 */

/** The first half of each advisory lock's key. The game's id is the second. Releases that run side by side share these keys. */
const LOCKS = {
  polling: 0x63620005,
  scoring: 0x63620006,
  exports: 0x63620004,
  importing: 0x63620009,
  training: 0x63620002,
  rollups: 0x63620003,
  writes: 0x63620001,
  merges: 0x6362000b,
  snapshot: 0x63620007,
  publishing: 0x63620008,
  changeLog: 0x6362000a,
};

export type LockMode = 'shared' | 'exclusive';

/** Locks a game's row in `games` until the transaction ends. Inserts that refer to the game don't wait for it. */
export async function lockGameSettings(db: Db, gameId: number, mode: LockMode): Promise<void> {
  await query(
    db,
    sql`SELECT FROM games WHERE id = ${gameId} FOR ${raw(mode === 'shared' ? 'SHARE' : 'NO KEY UPDATE')}`,
  );
}

/** Takes one of a game's advisory locks, and holds it until the transaction ends. Waiters get it in order of arrival. */
export async function lockGame(
  db: Db,
  gameId: number,
  lock: keyof typeof LOCKS,
  mode: LockMode,
): Promise<void> {
  await query(db, lockStatement(gameId, lock, mode));
}

/** Builds the statement that `lockGame` runs, for sending together with other statements. */
export function lockStatement(gameId: number, lock: keyof typeof LOCKS, mode: LockMode): Sql {
  const lockFunction = raw(mode === 'shared' ? 'pg_advisory_xact_lock_shared' : 'pg_advisory_xact_lock');
  return sql`SELECT ${lockFunction}(${LOCKS[lock]}, ${gameId})`;
}

/** Takes a lock exclusively until the transaction ends, if it is free. Returns whether it was. */
export async function tryLockGame(db: Db, gameId: number, lock: keyof typeof LOCKS): Promise<boolean> {
  const statement = sql`SELECT pg_try_advisory_xact_lock(${LOCKS[lock]}, ${gameId}) AS "isHeld"`;
  return (await queryOne<{ isHeld: boolean }>(db, statement)).isHeld;
}

/** Waits until nobody holds a lock exclusively, without keeping it. */
export async function waitUntilUnlocked(db: Db, gameId: number, lock: keyof typeof LOCKS): Promise<void> {
  const key = sql`${LOCKS[lock]}, ${gameId}`;
  await query(db, sql`SELECT pg_advisory_lock_shared(${key}), pg_advisory_unlock_shared(${key})`);
}

/**
 * Waits for a session-level lock, and holds it during `work`, which may commit many times. `signal` cancels the wait. If
 * the process dies, Postgres releases the lock.
 */
export function whileLocked<Result>(
  pool: Db,
  [lock, gameId = 0, mode = 'exclusive']: [lock: keyof typeof LOCKS, gameId?: number, mode?: LockMode],
  signal: AbortSignal,
  work: () => Promise<Result>,
): Promise<Result> {
  const lockFunction = raw(mode === 'shared' ? 'pg_advisory_lock_shared' : 'pg_advisory_lock');
  return withConnection(pool, async (holder) => {
    try {
      await cancellable(holder, signal, (db) =>
        query(db, sql`SELECT ${lockFunction}(${LOCKS[lock]}, ${gameId})`),
      );
      return await work();
    } finally {
      // This fails only if the connection is lost, which releases the lock anyway.
      await query(holder, sql`SELECT pg_advisory_unlock_all()`).catch(() => undefined);
    }
  });
}
