import type { Game } from '../entities/game.js';
import { ForbiddenError } from '../errors.js';
import type { Db } from '../store/database.js';
import type { LookupCache } from '../store/lookup-cache.js';
import { hashSecret, type Authenticate } from './keys.js';
import { createOutageFallback } from './outage-fallback.js';
import { gameOfKey, hasScope } from './principal.js';

/**
 * Returns a function that authorises a tracking request and finds the game that it writes to. While the database is
 * down it uses each key's last successful result, so that tracking through Kafka carries on.
 */
export function createTrackingAuthoriser(
  db: Db,
  lookups: LookupCache,
  authenticate: Authenticate,
): (secret: string | undefined, slug: string | undefined) => Promise<Game> {
  const withFallback = createOutageFallback<Game>();

  async function authorise(secret: string | undefined, slug: string | undefined): Promise<Game> {
    const principal = await authenticate(secret);
    if (!hasScope(principal, 'INGEST'))
      throw new ForbiddenError('Tracking needs a key with the INGEST scope.');
    return gameOfKey(db, lookups, principal, slug);
  }

  return (secret, slug) => withFallback(`${hashSecret(secret ?? '')} ${slug ?? ''}`, authorise(secret, slug));
}
