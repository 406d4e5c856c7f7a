import { hash, randomBytes } from 'node:crypto';
import type { ApiKey, Scope } from '../entities/api-key.js';
import { InputError, NotFoundError, UnauthenticatedError } from '../errors.js';
import { findLiveApiKey, insertApiKey, markApiKeyRevoked } from '../store/api-keys.js';
import type { Db } from '../store/database.js';
import type { LookupCache } from '../store/lookup-cache.js';
import { ADMINISTRATOR, authorisedGame, requireAccessToAllGames, type Principal } from './principal.js';
import { RateLimiter } from './rate-limiter.js';

/** The settings of an API key to create. */
export interface KeyRequest {
  name: string;
  scopes: Scope[];
  /** The slug of the only game that the key may access. Without one, the key may access every game. */
  game?: string | null;
  /** Requests per second. Without a value, the server's default limit applies. */
  rateLimit?: number | null;
}

/** Finds what a key's secret is allowed to do. Throws if it is missing, unknown, revoked or over its rate limit. */
export type Authenticate = (secret: string | undefined) => Promise<Principal>;

/** Extracts the secret from an `Authorization: Bearer <secret>` header. */
export function bearerSecret(header: string | undefined): string | undefined {
  return /^Bearer +(\S+)$/i.exec(header ?? '')?.[1];
}

export function generateSecret(): string {
  return `cb_${randomBytes(32).toString('base64url')}`;
}

/** Hashes a secret for storage and lookup. It is 256 random bits, so a fast hash is as safe as a slow one. */
export function hashSecret(secret: string): string {
  return hash('sha256', secret, 'hex');
}

/** Creates an API key and returns it with its secret. Only the hash is stored, so the secret can't be shown again. */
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
  if (request.game == null) requireAccessToAllGames(creator, 'create a key for every game');
  const game = request.game == null ? null : await authorisedGame(db, creator, request.game);

  const secret = generateSecret();
  const scopes = [...new Set(request.scopes)];
  return Object.assign(
    await insertApiKey(db, {
      gameId: game?.id ?? null,
      name,
      scopes,
      rateLimit,
      secretHash: hashSecret(secret),
    }),
    { secret },
  );
}

export async function revokeKey(db: Db, revoker: Principal, id: string): Promise<ApiKey> {
  const key = await markApiKeyRevoked(db, id, revoker.gameId);
  if (!key) throw new NotFoundError(`There is no key with the id ${JSON.stringify(id)}.`);
  return key;
}

/**
 * Returns a function that authenticates a request by its secret, and counts the request against that key's rate limit.
 * The admin key has no rate limit.
 */
export function createAuthenticator(
  db: Db,
  lookups: LookupCache,
  { adminKey, rateLimit }: { adminKey: string; rateLimit: number | undefined },
): Authenticate {
  const limiter = new RateLimiter();
  const adminHash = hashSecret(adminKey);

  return async (secret) => {
    if (secret === undefined)
      throw new UnauthenticatedError('Send an API key as "Authorization: Bearer <key>".');
    const secretHash = hashSecret(secret);
    // Comparing hashes needs no constant-time check: its timing reveals nothing about the secret.
    if (secretHash === adminHash) return ADMINISTRATOR;
    const key = await lookups.get(`key ${secretHash}`, () => findLiveApiKey(db, secretHash));
    if (!key) throw new UnauthenticatedError('The API key is unknown or revoked.');
    const perSecond = key.rateLimit ?? rateLimit;
    if (perSecond !== undefined) limiter.admit(key.id, perSecond);
    return { scopes: key.scopes, gameId: key.gameId };
  };
}
