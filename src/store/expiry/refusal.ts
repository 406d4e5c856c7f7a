import sql from 'sql-template-tag';
import type { Game } from '../../entities/game.js';
import { InputError } from '../../errors.js';
import { query, type Db } from '../database.js';

/** The start of every refusal. */
export function haveExpired({ firstKeptDay }: Pick<Game, 'firstKeptDay'>): string {
  return `The game's events and battles before ${firstKeptDay!} have expired`;
}

/** The game, if any of its days from one on, or from the beginning, has expired. */
async function ifExpired(
  db: Db,
  gameId: number,
  from: string | null | undefined,
): Promise<Pick<Game, 'firstKeptDay'> | undefined> {
  // A server's remembered game may be a few seconds old.
  const statement = sql`SELECT first_kept_day AS "firstKeptDay" FROM games WHERE id = ${gameId} AND first_kept_day > ${from ?? '-infinity'}::date`;
  return (await query<Pick<Game, 'firstKeptDay'>>(db, statement))[0];
}

export async function hasRawRows(db: Db, gameId: number, from: string | null | undefined): Promise<boolean> {
  return (await ifExpired(db, gameId, from)) === undefined;
}

/** Refuses what has to read raw rows from a day on, or from the beginning, unless all of those are kept. */
export async function requireRawRows(
  db: Db,
  gameId: number,
  from: string | null | undefined,
  need: string,
): Promise<void> {
  const game = await ifExpired(db, gameId, from);
  if (game) throw new InputError(`${haveExpired(game)}, and ${need}`);
}

/** The `need` of a question that has a range of days. */
export const NEEDS_RANGE = 'this question needs them. Set during.from to that day or a later one.';
