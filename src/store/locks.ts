import sql, { raw } from 'sql-template-tag';
import { query, type Db } from './database.js';

/** The first half of each advisory lock's key. The game's id is the second. */
const LOCKS = {
  /** Writers share it. A merge, an erasure or a new time zone takes it alone, so that no write straddles one. */
  writes: 0x63620001,
  /** Training runs share it. An erasure takes it alone, so that no unfinished run still holds the player. */
  training: 0x63620002,
  rollups: 0x63620003,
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
