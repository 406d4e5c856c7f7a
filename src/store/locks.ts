import sql, { raw } from 'sql-template-tag';
import { cancellable } from './cancellable.js';
import { query, withConnection, type Db } from './database.js';

/** The first half of each advisory lock's key. The game's id is the second. */
const LOCKS = {
  /** Writers share it. A merge, an erasure or a new time zone takes it alone, so that no write straddles one. */
  writes: 0x63620001,
  /** Training runs share it. An erasure takes it alone, so that no unfinished run still holds the player. */
  training: 0x63620002,
  rollups: 0x63620003,
  exports: 0x63620004,
  scoring: 0x63620006,
  /** One for all games, whose pollers share the API keys and their rate limit. */
  polling: 0x63620005,
};

/** Holds one of a game's locks until the transaction ends. Those who wait are served in order. */
export async function lockGame(
  db: Db,
  gameId: number,
  lock: keyof typeof LOCKS,
  mode: 'shared' | 'alone',
): Promise<void> {
  const take = raw(mode === 'shared' ? 'pg_advisory_xact_lock_shared' : 'pg_advisory_xact_lock');
  await query(db, sql`SELECT ${take}(${LOCKS[lock]}, ${gameId})`);
}

/** Waits its turn for a lock, and holds it through `work`, which may commit many times. A process that dies lets go. */
export function whileLocked<Result>(
  pool: Db,
  [lock, gameId = 0]: [lock: keyof typeof LOCKS, gameId?: number],
  signal: AbortSignal,
  work: () => Promise<Result>,
): Promise<Result> {
  return withConnection(pool, async (holder) => {
    try {
      await cancellable(holder, signal, (db) =>
        query(db, sql`SELECT pg_advisory_lock(${LOCKS[lock]}, ${gameId})`),
      );
      return await work();
    } finally {
      // This fails only with the connection, which takes the lock with it.
      await query(holder, sql`SELECT pg_advisory_unlock_all()`).catch(() => undefined);
    }
  });
}
