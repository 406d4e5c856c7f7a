import sql, { raw, type Sql } from 'sql-template-tag';
import { cancellable } from './cancellable.js';
import { query, queryOne, withConnection, type Db } from './database.js';

/** The first half of each advisory lock's key. The game's id is the second. */
const LOCKS = {
  /** Writers share it. An erasure or a new time zone takes it alone, so that no write straddles one. */
  writes: 0x63620001,
  /** Merges share it, after `writes`. An import's commit and a batch of expiry take it alone: they don't lock each anonymous id. */
  merges: 0x6362000b,
  /** Training runs share it. An erasure takes it alone, so that no unfinished run still holds the player. */
  training: 0x63620002,
  rollups: 0x63620003,
  exports: 0x63620004,
  /** Imports share it from their first commit to their last, and no day expires meanwhile. */
  importing: 0x63620009,
  scoring: 0x63620006,
  /** See `readSummaries` and `awaitPublished`. */
  summaries: 0x63620007,
  publishing: 0x63620008,
  /** Held to give positions to a game's changes. */
  changeLog: 0x6362000a,
  /** One for all games, whose pollers share the API keys and their rate limit. */
  polling: 0x63620005,
};

type Mode = 'shared' | 'alone';

/** Holds one of a game's locks until the transaction ends. Those who wait are served in order. */
export async function lockGame(db: Db, gameId: number, lock: keyof typeof LOCKS, mode: Mode): Promise<void> {
  await query(db, lockStatement(gameId, lock, mode));
}

export function lockStatement(gameId: number, lock: keyof typeof LOCKS, mode: Mode): Sql {
  const take = raw(mode === 'shared' ? 'pg_advisory_xact_lock_shared' : 'pg_advisory_xact_lock');
  return sql`SELECT ${take}(${LOCKS[lock]}, ${gameId})`;
}

/** Holds a lock alone until the transaction ends, if nobody has it, and returns whether it does. */
export async function tryLockGame(db: Db, gameId: number, lock: keyof typeof LOCKS): Promise<boolean> {
  const statement = sql`SELECT pg_try_advisory_xact_lock(${LOCKS[lock]}, ${gameId}) AS "isHeld"`;
  return (await queryOne<{ isHeld: boolean }>(db, statement)).isHeld;
}

/** Waits for whoever has a lock alone, and keeps nothing. */
export async function passLock(db: Db, gameId: number, lock: keyof typeof LOCKS): Promise<void> {
  const key = sql`${LOCKS[lock]}, ${gameId}`;
  await query(db, sql`SELECT pg_advisory_lock_shared(${key}), pg_advisory_unlock_shared(${key})`);
}

/** Waits its turn for a lock, and holds it through `work`, which may commit many times. A process that dies lets go. */
export function whileLocked<Result>(
  pool: Db,
  [lock, gameId = 0, mode = 'alone']: [lock: keyof typeof LOCKS, gameId?: number, mode?: Mode],
  signal: AbortSignal,
  work: () => Promise<Result>,
): Promise<Result> {
  const take = raw(mode === 'shared' ? 'pg_advisory_lock_shared' : 'pg_advisory_lock');
  return withConnection(pool, async (holder) => {
    try {
      await cancellable(holder, signal, (db) => query(db, sql`SELECT ${take}(${LOCKS[lock]}, ${gameId})`));
      return await work();
    } finally {
      // This fails only with the connection, which takes the lock with it.
      await query(holder, sql`SELECT pg_advisory_unlock_all()`).catch(() => undefined);
    }
  });
}
