import type { Scope } from '../entities/api-key.js';
import type { Game } from '../entities/game.js';
import type { Job } from '../entities/job.js';
import type { Model } from '../entities/model.js';
import { ForbiddenError, NotFoundError } from '../errors.js';
import type { Db } from '../store/database.js';
import { findGame, gameById, listGames, noSuchGame } from '../store/games.js';
import { findJob } from '../store/jobs.js';
import type { LookupCache } from '../store/lookup-cache.js';
import { findModel } from '../store/models/registry.js';

/** The caller of a request, described by what their API key allows. */
export interface Principal {
  scopes: readonly Scope[];
  /** The only game that the key may access, or null if it may access every game. */
  gameId: number | null;
}

export const ADMINISTRATOR: Principal = { scopes: ['ADMIN'], gameId: null };

/** The scopes that each scope grants, itself included. */
const GRANTED_SCOPES: Record<Scope, readonly Scope[]> = {
  ADMIN: ['ADMIN', 'ANALYST', 'READ', 'INGEST', 'LABELS'],
  ANALYST: ['ANALYST', 'READ', 'LABELS'],
  READ: ['READ', 'LABELS'],
  INGEST: ['INGEST'],
  LABELS: ['LABELS'],
};

export function hasScope(principal: Principal, needed: Scope): boolean {
  return principal.scopes.some((scope) => GRANTED_SCOPES[scope].includes(needed));
}

function canAccessGame(principal: Principal, gameId: number): boolean {
  return principal.gameId === null || principal.gameId === gameId;
}

/** Loads a game by its slug. Throws if the game doesn't exist or the caller may not access it. */
export async function authorisedGame(db: Db, principal: Principal, slug: string): Promise<Game> {
  return checkGameAccess(await findGame(db, slug), principal, slug);
}

/**
 * Returns `game`, the result of looking up `slug`, if it exists and the caller may access it. A key that is bound to
 * one game gets the same error for another game as for a missing one, so it can't discover which games exist.
 */
export function checkGameAccess(game: Game | null, principal: Principal, slug: string): Game {
  if (principal.gameId !== null && game?.id !== principal.gameId) {
    throw new ForbiddenError(`This key has no access to the game ${JSON.stringify(slug)}.`);
  }
  return game ?? noSuchGame(slug);
}

/**
 * Finds the game for a request whose protocol has no field for one, such as Segment's or OpenFeature's. It is the game
 * that `slug`, from the URL, names, or else the game that the key is bound to.
 */
export async function gameOfKey(
  db: Db,
  lookups: LookupCache,
  principal: Principal,
  slug: string | undefined,
): Promise<Game> {
  const { gameId } = principal;
  if (slug !== undefined)
    return checkGameAccess(await lookups.get(`game ${slug}`, () => findGame(db, slug)), principal, slug);
  if (gameId === null)
    throw new ForbiddenError(
      'This key has access to every game. Use one that is bound to a game, or add ?game=<slug> to the URL.',
    );
  return lookups.get(`game #${gameId}`, () => gameById(db, gameId));
}

export async function listAccessibleGames(db: Db, principal: Principal): Promise<Game[]> {
  return (await listGames(db)).filter((game) => canAccessGame(principal, game.id));
}

/** Throws if the caller's key is bound to one game. `action` completes the error message. */
export function requireAccessToAllGames(principal: Principal, action: string): void {
  if (principal.gameId !== null) throw new ForbiddenError(`A key that is bound to one game can't ${action}.`);
}

/** Loads a job by its id. A job in a game that the caller may not access is reported as not found. */
export async function authorisedJob(db: Db, principal: Principal, id: string): Promise<Job> {
  const job = await findJob(db, id);
  if (!job || !canAccessGame(principal, job.gameId))
    throw new NotFoundError(`There is no job with the id ${JSON.stringify(id)}.`);
  return job;
}

/** Loads a model by its id. A model in a game that the caller may not access is reported as not found. */
export async function authorisedModel(db: Db, principal: Principal, id: number | null): Promise<Model> {
  const model = id === null ? null : await findModel(db, { id });
  if (!model || !canAccessGame(principal, model.gameId))
    throw new NotFoundError('There is no model with that id.');
  return model;
}
