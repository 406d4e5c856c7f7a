import { setTimeout as sleep } from 'node:timers/promises';

/** The limit's window is a little over a second, since requests that leave a second apart can arrive closer together. */
const WINDOW_MS = 1040;
/** Up to this much lost time is made up for, which covers a late timer but allows no burst after an idle period. */
const CATCH_UP_MS = 50;

/** Spaces requests evenly, and allows at most `perSecond` of them in any second. */
export class RateLimit {
  private queue: Promise<void> = Promise.resolve();
  /** The times at which the last `perSecond` requests were sent, oldest first. */
  private readonly recentSendTimes: number[] = [];
  private nextAt: number;
  private pausedUntil = 0;

  constructor(private readonly perSecond: number) {
    // The first request waits too, since the previous poll run may only just have ended.
    this.nextAt = performance.now() + WINDOW_MS / perSecond + CATCH_UP_MS;
  }

  /** Resolves when the caller may send. Callers are served in order. */
  acquire(signal: AbortSignal): Promise<void> {
    return (this.queue = this.queue.then(() => this.waitForSlot(signal)));
  }

  /** Delays every request until `ms` milliseconds from now. */
  pause(ms: number): void {
    this.pausedUntil = Math.max(this.pausedUntil, performance.now() + ms);
  }

  private async waitForSlot(signal: AbortSignal): Promise<void> {
    signal.throwIfAborted();
    const freeAt =
      this.recentSendTimes.length < this.perSecond ? 0 : this.recentSendTimes.shift()! + WINDOW_MS;
    for (let wait; (wait = Math.max(this.nextAt, freeAt, this.pausedUntil) - performance.now()) > 0;)
      await sleep(wait, undefined, { signal });
    const now = performance.now();
    this.recentSendTimes.push(now);
    this.nextAt = Math.max(this.nextAt, now - CATCH_UP_MS) + WINDOW_MS / this.perSecond;
  }
}
