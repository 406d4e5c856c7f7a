import { RateLimitError } from '../errors.js';

/** A key that has been quiet may make this many seconds' requests at once. */
const BURST_SECONDS = 2;

/** A token bucket for each key, kept as the time at which it is full again. */
export class RateLimiter {
  private readonly fullAt = new Map<string, number>();

  /** A refused request uses nothing up. */
  admit(keyId: string, perSecond: number, nowMs = performance.now()): void {
    const fullAt = Math.max(nowMs, this.fullAt.get(keyId) ?? 0);
    if (fullAt - nowMs > 1000 * (BURST_SECONDS - 0.999 / perSecond)) throw new RateLimitError(perSecond);
    this.fullAt.set(keyId, fullAt + 1000 / perSecond);
  }
}
