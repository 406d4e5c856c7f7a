import sql from 'sql-template-tag';
import type { Game } from '../../entities/game.js';
import { InputError } from '../../errors.js';
import { query, type Db } from '../database.js';

/** Returns the opening words of every error about expired data. The caller finishes the sentence. */
export function expiredMessage({ firstKeptDay }: Pick<Game, 'firstKeptDay'>): string {
  return `The game's events and battles before ${firstKeptDay!} have expired`;
}

/** Returns the game's first kept day if any day from `from` on has expired, or any day at all when `from` is not given. */
async function findExpiry(
  db: Db,
  gameId: number,
  from: string | null | undefined,
): Promise<Pick<Game, 'firstKeptDay'> | undefined> {
  // This asks the database, since a server's cached game may be a few seconds old.
  const statement = sql`SELECT first_kept_day AS "firstKeptDay" FROM games WHERE id = ${gameId} AND first_kept_day > ${from ?? '-infinity'}::date`;
  return (await query<Pick<Game, 'firstKeptDay'>>(db, statement))[0];
}

/** Whether the game still has its raw events and battles for every day from `from` on, or for all days if it is not given. */
export async function hasRawRows(db: Db, gameId: number, from: string | null | undefined): Promise<boolean> {
  return (await findExpiry(db, gameId, from)) === undefined;
}

/**
 * Throws unless the game still has its raw events and battles for every day from `from` on, or for all days if it is not
 * given. `reason` finishes the error's sentence, and says what needs the rows.
 */
export async function requireRawRows(
  db: Db,
  gameId: number,
  from: string | null | undefined,
  reason: string,
): Promise<void> {
  const game = await findExpiry(db, gameId, from);
  if (game) throw new InputError(`${expiredMessage(game)}, and ${reason}`);
}

/** The `reason` to give `requireRawRows` for a query whose `during` argument could leave out the expired days. */
export const NEEDS_RANGE = 'this question needs them. Set during.from to that day or a later one.';
