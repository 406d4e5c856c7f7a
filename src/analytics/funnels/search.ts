import { TimeSorter, type PlayerEvents } from '../player-events.js';
import {
  anyOrderAttempts,
  sequentialAttempts,
  strictAttempts,
  type FunnelShape,
  type OnAttempt,
} from './attempts.js';

export interface FunnelPlan extends FunnelShape {
  order: 'SEQUENTIAL' | 'STRICT' | 'ANY';
  /** Whether properties are held constant: all of an attempt's steps must then have the same `columns[1]`. */
  isHolding: boolean;
  /** For each excluded event, the steps between which it ends an attempt. Steps are numbered from 1. */
  exclusions: readonly { afterStep: number; beforeStep: number }[];
  /** The present time, in milliseconds since 1970. */
  now: number;
}

export interface FunnelResult {
  /** The time of each step in the attempt that got furthest, or in the earliest such attempt in a tie. */
  times: number[];
  /** Whether an attempt that got as far can still go further: its window is open, and nothing has ended it. */
  isPending: boolean;
}

/**
 * Finds how far a player got through a funnel. `columns[0]` of their events is a bit mask, with a bit for each step and
 * then one for each exclusion. In any order, one more bit marks the days on which an attempt may begin. In the other
 * orders, the first step's bit is set only on those days.
 */
export class FunnelSearch {
  private readonly sorter = new TimeSorter();
  private readonly resumeRow: Int32Array;
  /** For each exclusion, the times and masks of the current player's events that match it. */
  private excluded: { times: number[]; masks: number[] }[] = [];
  /** The furthest attempt in the rows being searched, and whether only those that can still go on are wanted. */
  private best: number[] = [];
  private wantsOpen = false;

  constructor(private readonly plan: FunnelPlan) {
    this.resumeRow = new Int32Array(plan.stepCount);
  }

  /** Searches one player's events. If properties are held, the events are reordered in place. */
  resultOf(events: PlayerEvents): FunnelResult {
    const { stepCount, windowMs, now, exclusions } = this.plan;
    const hasRecentEvent = events.times[events.end - 1]! + windowMs > now;
    if (exclusions.length > 0)
      this.excluded = exclusions.map((_, index) => matching(events, stepCount + index));
    const parts = this.partsOf(events);

    let times: number[] = [];
    for (const part of parts) {
      const attempt = this.furthest(part, false);
      if (attempt.length > times.length || (attempt.length === times.length && isEarlier(attempt, times)))
        times = attempt;
    }
    if (!hasRecentEvent || times.length === 0 || times.length === stepCount)
      return { times, isPending: false };
    const isPending = parts.some((part) => {
      let { start } = part;
      while (start < part.end && part.times[start]! + windowMs <= now) start++;
      return this.furthest({ ...part, start }, true).length === times.length;
    });
    return { times, isPending };
  }

  /** Divides a player's events into those that can be in one attempt: by their held value, unless the order is strict. */
  private partsOf(events: PlayerEvents): PlayerEvents[] {
    if (!this.plan.isHolding || this.plan.order === 'STRICT') return [events];
    const { times, columns, start, end } = events;
    const held = columns[1]!;
    // The sort is stable, so each part stays in time order.
    this.sorter.sort({ ...events, times: held, columns: [times, columns[0]!] });
    const parts: PlayerEvents[] = [];
    for (let first = start, last = start; first < end; first = last) {
      while (last < end && held[last] === held[first]) last++;
      parts.push({ playerId: undefined, times, columns, start: first, end: last });
    }
    return parts;
  }

  private furthest(events: PlayerEvents, wantsOpen: boolean): number[] {
    const { plan, onAttempt } = this;
    this.best = [];
    this.wantsOpen = wantsOpen;
    if (plan.order === 'SEQUENTIAL') sequentialAttempts(events, plan, this.resumeRow, onAttempt);
    else if (plan.order === 'STRICT')
      strictAttempts(events, plan, plan.isHolding ? events.columns[1] : undefined, onAttempt);
    else anyOrderAttempts(events, plan, 1 << (plan.stepCount + plan.exclusions.length), onAttempt);
    return this.best;
  }

  private readonly onAttempt: OnAttempt = (attempt, isEnded) => {
    if (attempt.length <= this.best.length) return this.best.length;
    const endsAt = this.excluded.length > 0 ? this.firstExclusion(attempt) : Infinity;
    const taken = endsAt === Infinity ? attempt : attempt.filter((time) => time <= endsAt);
    if (taken.length > this.best.length && !(this.wantsOpen && (isEnded || endsAt < Infinity)))
      this.best = taken;
    return this.best.length;
  };

  /**
   * Returns the time of the first excluded event that ends an attempt, or infinity. An event at the instant of `afterStep`
   * or `beforeStep` is not between them, and an event that the attempt took as a step is no exclusion.
   */
  private firstExclusion(attempt: readonly number[]): number {
    const { exclusions, order, stepCount } = this.plan;
    const isStep = (time: number, mask: number): boolean =>
      attempt.some(
        (at, step) => at === time && (mask & (order === 'ANY' ? (1 << stepCount) - 1 : 1 << step)) !== 0,
      );
    let first = Infinity;
    exclusions.forEach(({ afterStep, beforeStep }, index) => {
      const { times, masks } = this.excluded[index]!;
      let at = countUpTo(times, attempt[afterStep - 1] ?? Infinity);
      while (at < times.length && isStep(times[at]!, masks[at]!)) at++;
      if (times[at]! < (attempt[beforeStep - 1] ?? Infinity)) first = Math.min(first, times[at]!);
    });
    return first;
  }
}

/** Collects the times and masks of the events whose mask has a bit. */
function matching(
  { times, columns, start, end }: PlayerEvents,
  bit: number,
): { times: number[]; masks: number[] } {
  const found = { times: [] as number[], masks: [] as number[] };
  for (let row = start; row < end; row++) {
    if ((columns[0]![row]! & (1 << bit)) === 0) continue;
    found.times.push(times[row]!);
    found.masks.push(columns[0]![row]!);
  }
  return found;
}

/** Counts the ascending `times` that are at or before `time`, by binary search. */
function countUpTo(times: readonly number[], time: number): number {
  let [low, high] = [0, times.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (times[middle]! <= time) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** Whether `attempt` has the earlier time at the first step where two attempts differ. */
function isEarlier(attempt: number[], other: number[]): boolean {
  const first = attempt.findIndex((time, step) => time !== other[step]);
  return first >= 0 && attempt[first]! < other[first]!;
}
