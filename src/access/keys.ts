import { hash, randomBytes } from 'node:crypto';
import type { ApiKey, Scope } from '../entities/api-key.js';
import { InputError, NotFoundError, UnauthenticatedError } from '../errors.js';
import { findLiveApiKey, insertApiKey, markApiKeyRevoked } from '../store/api-keys.js';
import type { Db } from '../store/database.js';
import type { LookupCache } from '../store/lookup-cache.js';
import { ADMINISTRATOR, openGame, requireEveryGame, type Principal } from './principal.js';
import { RateLimiter } from './rate-limiter.js';

export interface KeyRequest {
  name: string;
  scopes: Scope[];
  /** A slug. */
  game?: string | null;
  rateLimit?: number | null;
}

export type Authenticate = (secret: string | undefined) => Promise<Principal>;

export function bearerSecret(header: string | undefined): string | undefined {
  return /^Bearer +(\S+)$/i.exec(header ?? '')?.[1];
}

export function generateSecret(): string {
  return `cb_${randomBytes(32).toString('base64url')}`;
}

/** A secret is 256 random bits, so a fast hash is as safe as a slow one and costs a request nothing. */
export function hashOf(secret: string): string {
  return hash('sha256', secret, 'hex');
}

/** The secret is returned this once, and only its hash is kept. */
export async function createKey(
  db: Db,
  creator: Principal,
  request: KeyRequest,
): Promise<ApiKey & { secret: string }> {
  const name = request.name.trim();
  if (name === '' || name.length > 200) throw new InputError("A key's name takes 1 to 200 characters.");
  if (request.scopes.length === 0) throw new InputError('A key needs at least one scope.');
  const { rateLimit = null } = request;
  if (rateLimit !== null && rateLimit < 1)
    throw new InputError('A rate limit is 1 request a second or more.');
  if (request.game == null) requireEveryGame(creator, 'create a key for every game');
  const game = request.game == null ? null : await openGame(db, creator, request.game);

  const secret = generateSecret();
  const scopes = [...new Set(request.scopes)];
  return Object.assign(
    await insertApiKey(db, { gameId: game?.id ?? null, name, scopes, rateLimit, secretHash: hashOf(secret) }),
    { secret },
  );
}

export async function revokeKey(db: Db, revoker: Principal, id: string): Promise<ApiKey> {
  const key = await markApiKeyRevoked(db, id, revoker.gameId);
  if (!key) throw new NotFoundError(`There is no key with the id ${JSON.stringify(id)}.`);
  return key;
}

/** Returns the function that finds whose a secret is, and counts a request against that key's rate. The admin key has no limit. */
export function authenticator(
  db: Db,
  lookups: LookupCache,
  { adminKey, rateLimit }: { adminKey: string; rateLimit: number | undefined },
): Authenticate {
  const limiter = new RateLimiter();
  const adminHash = hashOf(adminKey);

  return async (secret) => {
    if (secret === undefined)
      throw new UnauthenticatedError('Send an API key as "Authorization: Bearer <key>".');
    const secretHash = hashOf(secret);
    // The time that it takes to compare two hashes says nothing of a secret.
    if (secretHash === adminHash) return ADMINISTRATOR;
    const key = await lookups.get(`key ${secretHash}`, () => findLiveApiKey(db, secretHash));
    if (!key) throw new UnauthenticatedError('The API key is unknown or revoked.');
    const perSecond = key.rateLimit ?? rateLimit;
    if (perSecond !== undefined) limiter.admit(key.id, perSecond);
    return { scopes: key.scopes, gameId: key.gameId };
  };
}
