import type { Scope } from '../entities/api-key.js';
import type { Game } from '../entities/game.js';
import type { Job } from '../entities/job.js';
import { ForbiddenError, NotFoundError } from '../errors.js';
import type { Db } from '../store/database.js';
import { findGame, listGames, requireGame } from '../store/games.js';
import { findJob } from '../store/jobs.js';

/** Who is asking, as their key shows it. */
export interface Principal {
  scopes: readonly Scope[];
  /** Null for a key that opens every game. */
  gameId: number | null;
}

export const ADMINISTRATOR: Principal = { scopes: ['ADMIN'], gameId: null };

const INCLUDES: Record<Scope, readonly Scope[]> = {
  ADMIN: ['ADMIN', 'READ', 'INGEST', 'LABELS'],
  READ: ['READ', 'LABELS'],
  INGEST: ['INGEST'],
  LABELS: ['LABELS'],
};

export function hasScope(principal: Principal, needed: Scope): boolean {
  return principal.scopes.some((scope) => INCLUDES[scope].includes(needed));
}

function mayOpen(principal: Principal, gameId: number): boolean {
  return principal.gameId === null || principal.gameId === gameId;
}

/** A key that is bound to one game can't tell another game from none. */
export async function openGame(db: Db, principal: Principal, slug: string): Promise<Game> {
  if (principal.gameId === null) return requireGame(db, slug);
  const game = await findGame(db, slug);
  if (game?.id !== principal.gameId)
    throw new ForbiddenError(`This key does not open the game ${JSON.stringify(slug)}.`);
  return game;
}

export async function gamesOpenTo(db: Db, principal: Principal): Promise<Game[]> {
  return (await listGames(db)).filter((game) => mayOpen(principal, game.id));
}

export function requireEveryGame(principal: Principal, action: string): void {
  if (principal.gameId !== null) throw new ForbiddenError(`A key that is bound to one game can't ${action}.`);
}

export async function openJob(db: Db, principal: Principal, id: string): Promise<Job> {
  const job = await findJob(db, id);
  if (!job || !mayOpen(principal, job.gameId))
    throw new NotFoundError(`There is no job with the id ${JSON.stringify(id)}.`);
  return job;
}
