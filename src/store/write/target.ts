import sql, { type Sql } from 'sql-template-tag';
import type { Game } from '../../entities/game.js';
import { codeOf, NotFoundError, UnavailableError } from '../../errors.js';
import { query, type Db } from '../database.js';
import { isErased } from '../identities/erased.js';
import { lockGame, type LockMode } from '../locks.js';

const DEADLOCK = '40P01';
const MAX_ATTEMPTS = 5;

/** The game that a transaction writes to. Its settings can't change until the transaction ends. */
export interface WriteTarget extends Pick<
  Game,
  'id' | 'timezone' | 'modeFormats' | 'firstKeptDay' | 'expiredBefore'
> {
  /** Whether a row's id may have been merged into a known player. If not, writers skip a lookup for each row. */
  hasMerges: boolean;
  /** Whether any player has been erased. If not, writers skip a lookup for each row. */
  hasErasures: boolean;
  /** The import that is writing, if one is. */
  importId?: number | undefined;
  /** Set while a merge writes an anonymous player's rows again. */
  isMerging?: boolean;
  /** Lets a writer skip its check for duplicates, which is a fifth of an insert's time. It then fails if it meets one. */
  expectsNewRows?: boolean;
}

/** Thrown when one of a write's players was merged during its transaction. `inWriteTransaction` retries the write. */
export class WriteConflict extends UnavailableError {
  constructor() {
    super(
      'Some of these players were being merged at the same time. Try again: what is stored is not added twice.',
    );
  }
}

/** Runs writes in a transaction. Every write can be replayed, so one that loses a deadlock or a conflict is tried again. */
export async function inWriteTransaction<Result>(
  pool: Db,
  work: (db: Db) => Promise<Result>,
): Promise<Result> {
  for (let attempt = 1; ; attempt++) {
    try {
      return await pool.transaction(work);
    } catch (error) {
      const hasLost = codeOf(error) === DEADLOCK || error instanceof WriteConflict;
      if (!hasLost || attempt === MAX_ATTEMPTS) throw error;
    }
  }
}

/**
 * Takes the game's write lock and reads its settings, as the first step of a transaction that writes. Pass `exclusive` to
 * wait for the writes under way, and to keep out new ones until the transaction ends.
 */
export async function beginWrites(db: Db, gameId: number, mode: LockMode = 'shared'): Promise<WriteTarget> {
  await lockGame(db, gameId, 'writes', mode);
  const [target] = await query<WriteTarget>(
    db,
    sql`SELECT id, timezone, mode_formats AS "modeFormats", first_kept_day AS "firstKeptDay", expired_before AS "expiredBefore",
               (SELECT min(player_id) FROM anonymous_ids WHERE game_id = ${gameId}) IS NOT NULL AS "hasMerges",
               EXISTS (SELECT FROM erased_players WHERE game_id = ${gameId}) AS "hasErasures"
        FROM games WHERE id = ${gameId}`,
  );
  if (!target) throw new NotFoundError('The game has been deleted.');
  return target;
}

/**
 * Wraps a relation that has a `player_id`, and adds `owner_id`, the id under which to store each row. That is the known
 * player's id for an anonymous id that has been merged, and otherwise the id itself. Erased players' rows are left out.
 */
export function withOwners({ id, hasMerges, hasErasures }: WriteTarget, rows: Sql): Sql {
  const mergedInto = sql`(SELECT player_id FROM anonymous_ids WHERE game_id = ${id} AND anonymous_id = given.player_id)`;
  return sql`(
    SELECT given.*, ${hasMerges ? sql`coalesce(${mergedInto}, given.player_id)` : sql`given.player_id`} AS owner_id
    FROM ${rows} given WHERE ${hasErasures ? sql`NOT ${isErased(id, sql`given.player_id`)}` : sql`true`}
  )`;
}

/** Builds the `import_id` of an event, battle or exposure that is being written. A row that a merge moves keeps its own. */
export function importIdOfRow({ importId, isMerging }: WriteTarget): Sql {
  return isMerging ? sql`import_id` : sql`${importId}::integer`;
}

/** Builds the `import_ids` of a player who is being created. */
export function importIdsOfNewPlayer({ importId }: WriteTarget): Sql {
  return sql`${importId === undefined ? null : [importId]}::integer[]`;
}

/** Whether a time is on an expired day. Nothing may be written there, since a replay can't be told from a new row. */
export function hasExpired({ expiredBefore }: WriteTarget, instant: Date): boolean {
  return expiredBefore !== null && instant < expiredBefore;
}
