import { setTimeout as sleep } from 'node:timers/promises';
import { RateLimitError, UnavailableError } from '../errors.js';
import { explainError } from '../store/explain-error.js';

/** How long to wait for an unresponsive database before using a key's last successful result. */
const FALLBACK_AFTER_MS = 1000;

/**
 * Returns a function that lets API keys keep working through a database outage. It awaits `check`, the pending
 * authorisation of `key`, and remembers the result. If the database is down or slow, it returns the key's last
 * successful result instead. A key that is refused, other than by its rate limit, is forgotten.
 */
export function createOutageFallback<Result>(): (key: string, check: Promise<Result>) => Promise<Result> {
  const lastKnown = new Map<string, { result: Result; checkedAt: number }>();

  return (key, check) => {
    const known = lastKnown.get(key);
    const checking = check.then(
      (result) => {
        lastKnown.set(key, { result, checkedAt: Date.now() });
        return result;
      },
      (error: unknown) => {
        if (known && explainError(error) instanceof UnavailableError) return known.result;
        if (!(error instanceof RateLimitError)) lastKnown.delete(key);
        throw error;
      },
    );
    // Skip the timer if there is nothing to fall back on, or if a check of this key has only just succeeded.
    if (!known || Date.now() - known.checkedAt < FALLBACK_AFTER_MS) return checking;
    return Promise.race([checking, sleep(FALLBACK_AFTER_MS, known.result, { ref: false })]);
  };
}
