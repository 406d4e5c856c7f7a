import { RateLimitError } from '../errors.js';

/** The size of a burst: an idle key may make this many seconds' worth of requests at once. */
const BURST_SECONDS = 2;

/** Limits each API key's request rate with a token bucket, stored as the time at which the bucket is full again. */
export class RateLimiter {
  private readonly fullAt = new Map<string, number>();

  /** Takes one token for a request, or throws `RateLimitError` if none is left. A refused request takes no token. */
  admit(keyId: string, perSecond: number, nowMs = performance.now()): void {
    const fullAt = Math.max(nowMs, this.fullAt.get(keyId) ?? 0);
    // 0.999 stands for one token, less a margin for floating-point error.
    if (fullAt - nowMs > 1000 * (BURST_SECONDS - 0.999 / perSecond)) throw new RateLimitError(perSecond);
    this.fullAt.set(keyId, fullAt + 1000 / perSecond);
  }
}
