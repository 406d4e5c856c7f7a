import { setTimeout as sleep } from 'node:timers/promises';

/** Requests that leave a second apart can arrive closer together, so the limit's second is this long. */
const SECOND_MS = 1040;
/** A late timer is made up for, but an idle spell earns no burst. */
const CATCH_UP_MS = 50;

/** Spaces requests evenly, and lets no second hold more than its share. */
export class RateLimit {
  private queue: Promise<void> = Promise.resolve();
  private readonly lastSecond: number[] = [];
  private nextAt: number;
  private pausedUntil = 0;

  constructor(private readonly perSecond: number) {
    // The run before this one may only just have ended.
    this.nextAt = performance.now() + SECOND_MS / perSecond + CATCH_UP_MS;
  }

  /** Resolves when the caller may send. Callers are served in order. */
  turn(signal: AbortSignal): Promise<void> {
    return (this.queue = this.queue.then(() => this.takeTurn(signal)));
  }

  /** Holds back every request. */
  pause(ms: number): void {
    this.pausedUntil = Math.max(this.pausedUntil, performance.now() + ms);
  }

  private async takeTurn(signal: AbortSignal): Promise<void> {
    signal.throwIfAborted();
    const freeAt = this.lastSecond.length < this.perSecond ? 0 : this.lastSecond.shift()! + SECOND_MS;
    for (let wait; (wait = Math.max(this.nextAt, freeAt, this.pausedUntil) - performance.now()) > 0;)
      await sleep(wait, undefined, { signal });
    const now = performance.now();
    this.lastSecond.push(now);
    this.nextAt = Math.max(this.nextAt, now - CATCH_UP_MS) + SECOND_MS / this.perSecond;
  }
}
