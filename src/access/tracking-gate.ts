import { setTimeout as sleep } from 'node:timers/promises';
import type { Game } from '../entities/game.js';
import { ForbiddenError, RateLimitError, UnavailableError } from '../errors.js';
import type { Db } from '../store/database.js';
import { explainError } from '../store/explain-error.js';
import type { LookupCache } from '../store/lookup-cache.js';
import { hashOf, type Authenticate } from './keys.js';
import { gameOfKey, hasScope } from './principal.js';

/** How long a key that was good waits for a database that doesn't answer. */
const PATIENCE_MS = 1000;

/**
 * Returns the function that finds the game into which a key may write. While the database is down it goes by
 * what it last knew, so that tracking through Kafka carries on.
 */
export function trackingGate(
  db: Db,
  lookups: LookupCache,
  authenticate: Authenticate,
): (secret: string | undefined, slug: string | undefined) => Promise<Game> {
  const lastKnown = new Map<string, { game: Game; checkedAt: number }>();

  async function open(secret: string | undefined, slug: string | undefined): Promise<Game> {
    const principal = await authenticate(secret);
    if (!hasScope(principal, 'INGEST'))
      throw new ForbiddenError('Tracking needs a key with the INGEST scope.');
    return gameOfKey(db, lookups, principal, slug);
  }

  return (secret, slug) => {
    const key = `${hashOf(secret ?? '')} ${slug ?? ''}`;
    const known = lastKnown.get(key);
    const opening = open(secret, slug).then(
      (game) => {
        lastKnown.set(key, { game, checkedAt: Date.now() });
        return game;
      },
      (error: unknown) => {
        if (known && explainError(error) instanceof UnavailableError) return known.game;
        if (!(error instanceof RateLimitError)) lastKnown.delete(key);
        throw error;
      },
    );
    // Checks that have just been getting through need no timer.
    if (!known || Date.now() - known.checkedAt < PATIENCE_MS) return opening;
    return Promise.race([opening, sleep(PATIENCE_MS, known.game, { ref: false })]);
  };
}
