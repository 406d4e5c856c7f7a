import type { Game } from '../entities/game.js';
import { ForbiddenError } from '../errors.js';
import type { Db } from '../store/database.js';
import type { LookupCache } from '../store/lookup-cache.js';
import { hashOf, type Authenticate } from './keys.js';
import { orLastKnown } from './last-known.js';
import { gameOfKey, hasScope } from './principal.js';

/**
 * Returns a function that authorises a tracking request and finds the game that it writes to. While the database is
 * down it uses each key's last successful result, so that tracking through Kafka carries on.
 */
export function trackingGate(
  db: Db,
  lookups: LookupCache,
  authenticate: Authenticate,
): (secret: string | undefined, slug: string | undefined) => Promise<Game> {
  const checked = orLastKnown<Game>();

  async function open(secret: string | undefined, slug: string | undefined): Promise<Game> {
    const principal = await authenticate(secret);
    if (!hasScope(principal, 'INGEST'))
      throw new ForbiddenError('Tracking needs a key with the INGEST scope.');
    return gameOfKey(db, lookups, principal, slug);
  }

  return (secret, slug) => checked(`${hashOf(secret ?? '')} ${slug ?? ''}`, open(secret, slug));
}
