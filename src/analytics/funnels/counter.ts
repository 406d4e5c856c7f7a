import { median } from '../distribution.js';
import type { FunnelResult } from './search.js';

/** Counts the players who reached each step of a funnel, and the time they took, for one series of a breakdown. */
export class FunnelCounter {
  private readonly reached: Int32Array;
  private readonly pendingAt: Int32Array;
  /** For each step after the first, the milliseconds that each player who reached it took since the previous step. */
  private readonly waits: Float64Array[];

  constructor(stepCount: number) {
    this.reached = new Int32Array(stepCount);
    this.pendingAt = new Int32Array(stepCount);
    this.waits = Array.from({ length: stepCount }, () => new Float64Array(16));
  }

  /** Adds one player. */
  add({ times: attempt, isPending }: FunnelResult): void {
    const { reached, waits } = this;
    if (attempt.length > 0) reached[0]!++;
    if (isPending) this.pendingAt[attempt.length - 1]!++;
    for (let step = 1; step < attempt.length; step++) {
      if (reached[step] === waits[step]!.length) {
        const longer = new Float64Array(2 * reached[step]!);
        longer.set(waits[step]!);
        waits[step] = longer;
      }
      waits[step]![reached[step]!++] = attempt[step]! - attempt[step - 1]!;
    }
  }

  /** Returns how many players reached a step. */
  players(step: number): number {
    return this.reached[step]!;
  }

  /** Returns how many players got no further than a step, but still can. */
  pending(step: number): number {
    return this.pendingAt[step]!;
  }

  /** Returns the median time from the previous step. Null for the first step, and for a step that nobody reached. */
  medianWaitMs(step: number): number | null {
    const players = this.players(step);
    return step === 0 || players === 0 ? null : median(this.waits[step]!.subarray(0, players));
  }
}
