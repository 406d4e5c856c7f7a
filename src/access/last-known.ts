import { setTimeout as sleep } from 'node:timers/promises';
import { RateLimitError, UnavailableError } from '../errors.js';
import { explainError } from '../store/explain-error.js';

/** How long a key that was good waits for a database that doesn't answer. */
const PATIENCE_MS = 1000;

/** Returns a function that awaits the check of a key, and gives that key's last result while the database is down. */
export function orLastKnown<Result>(): (key: string, check: Promise<Result>) => Promise<Result> {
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
    // Checks that have just been getting through need no timer.
    if (!known || Date.now() - known.checkedAt < PATIENCE_MS) return checking;
    return Promise.race([checking, sleep(PATIENCE_MS, known.result, { ref: false })]);
  };
}
