import type { PlayerEvents } from '../player-events.js';
import { augment, stepsAtOnce } from './matching.js';

/*
 * Lists a player's attempts at a funnel, with a function for each kind of order. An attempt begins at an event, and takes
 * each further step as early as it can, within `windowMs`. An event serves at most one step, and events of one instant may
 * be taken in any order. `columns[0]` holds a bit mask of the steps that each event matches.
 */

export interface FunnelShape {
  stepCount: number;
  windowMs: number;
}

/**
 * Receives an attempt as the time of each step taken, and whether another event has ended it. Returns the most steps that
 * any attempt is known to have taken. The listing stops once no later attempt can take more.
 */
export type OnAttempt = (times: number[], isEnded: boolean) => number;

/** Lists attempts that take the steps in order. A later attempt takes no step earlier, so no row is searched twice. */
export function sequentialAttempts(
  { times, columns, start, end }: PlayerEvents,
  { stepCount, windowMs }: FunnelShape,
  resumeRow: Int32Array,
  onAttempt: OnAttempt,
): void {
  const masks = columns[0]!;
  for (let step = 0; step < stepCount; step++) resumeRow[step] = start;
  for (let best = 0, reachable = stepCount; best < reachable;) {
    const attempt: number[] = [];
    for (let from = start; attempt.length < stepCount;) {
      const step = attempt.length;
      let at = Math.max(from, resumeRow[step]!);
      while (at < end && (masks[at]! & (1 << step)) === 0) at++;
      resumeRow[step] = at;
      // No remaining event matches this step, so no later attempt can take it either.
      if (at === end) {
        reachable = step;
        break;
      }
      const time = times[at]!;
      if (step > 0 && time - attempt[0]! > windowMs) break;

      // The rows from `first` up to `from` share this timestamp, and may complete several steps at once.
      let first = at;
      while (first > start && times[first - 1] === time) first--;
      from = endOfInstant(times, at, end);
      const taken = from - first === 1 ? 1 : stepsAtOnce(masks.subarray(first, from), step, stepCount);
      for (let count = 0; count < taken; count++) attempt.push(time);
      if (step === 0) resumeRow[0] = from;
    }
    if (attempt.length > 0) best = onAttempt(attempt, false);
  }
}

/**
 * Lists attempts in which no other event comes between two steps. `held` has each event's value of the held properties, if
 * there are any. An event whose value differs from the first step's is another event.
 */
export function strictAttempts(
  { times, columns, start, end }: PlayerEvents,
  { stepCount, windowMs }: FunnelShape,
  held: Float64Array | undefined,
  onAttempt: OnAttempt,
): void {
  const masks = columns[0]!;
  /** How many steps, from `step` on, the simultaneous rows from `from` up to `to` can take. */
  function stepsAmong(from: number, to: number, step: number, value: number | undefined): number {
    if (to - from === 1) return held?.[from] === value ? (masks[from]! >> step) & 1 : 0;
    const usable = masks.subarray(from, to).filter((_, index) => held?.[from + index] === value);
    return stepsAtOnce(usable, step, stepCount);
  }

  for (let first = start, next; first < end; first = next) {
    next = endOfInstant(times, first, end);
    for (let entry = first; entry < next; entry++) {
      const value = held?.[entry];
      if ((masks[entry]! & 1) === 0) continue;
      // The first instant's other events can be put before the attempt, and taking fewer steps there may lead further.
      for (let atOnce = stepsAmong(first, next, 0, value); atOnce > 0; atOnce--) {
        const attempt = new Array<number>(atOnce).fill(times[first]!);
        let isEnded = false;
        for (let from = next, to; from < end && attempt.length < stepCount && !isEnded; from = to) {
          if (times[from]! - attempt[0]! > windowMs) break;
          to = endOfInstant(times, from, end);
          const taken = stepsAmong(from, to, attempt.length, value);
          for (let count = 0; count < taken; count++) attempt.push(times[from]!);
          isEnded = taken < to - from;
        }
        if (onAttempt(attempt, isEnded) === stepCount) return;
      }
      if (!held) break;
    }
  }
}

/** Lists attempts that take the steps in any order. One begins at each step's event whose mask also has `entryBit`. */
export function anyOrderAttempts(
  { times, columns, start, end }: PlayerEvents,
  { stepCount, windowMs }: FunnelShape,
  entryBit: number,
  onAttempt: OnAttempt,
): void {
  const masks = columns[0]!;
  const allSteps = (1 << stepCount) - 1;
  // Events that match the same steps are interchangeable, so an attempt need only look at the earliest few of each group.
  const groups = new Map<number, { steps: number[]; times: number[]; first: number }>();
  for (let row = start; row < end; row++) {
    const mask = masks[row]! & allSteps;
    if (mask === 0) continue;
    if (!groups.has(mask)) groups.set(mask, { steps: bitsOf(mask), times: [], first: 0 });
    groups.get(mask)!.times.push(times[row]!);
  }

  for (let row = start, previous = NaN; row < end; row++) {
    const opens = times[row]!;
    if ((masks[row]! & allSteps) === 0 || (masks[row]! & entryBit) === 0 || opens === previous) continue;
    previous = opens;
    const candidates: { time: number; steps: number[] }[] = [];
    let [remainingSteps, isShared] = [0, false];
    for (const [mask, group] of groups) {
      while (group.times[group.first]! < opens) group.first++;
      if (group.first < group.times.length) remainingSteps |= mask;
      isShared ||= group.steps.length > 1;
      for (
        let at = group.first;
        at < group.first + group.steps.length && group.times[at]! - opens <= windowMs;
        at++
      )
        candidates.push({ time: group.times[at]!, steps: group.steps });
    }
    candidates.sort((a, b) => a.time - b.time);
    const eventOfStep = new Map<number, number>();
    const taken = isShared
      ? candidates.filter((_, event) => augment(event, (each) => candidates[each]!.steps, eventOfStep))
      : candidates;
    const best = onAttempt(
      taken.map(({ time }) => time),
      false,
    );
    if (best >= bitsOf(remainingSteps).length) return;
  }
}

/** Returns the row after the last one that has the same time as `row`. */
function endOfInstant(times: Float64Array, row: number, end: number): number {
  let next = row + 1;
  while (next < end && times[next] === times[row]) next++;
  return next;
}

/** Lists the positions of a mask's set bits. */
function bitsOf(mask: number): number[] {
  const bits: number[] = [];
  for (let rest = mask; rest !== 0; rest &= rest - 1) bits.push(31 - Math.clz32(rest & -rest));
  return bits;
}
