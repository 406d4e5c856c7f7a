import { median } from './distribution.js';
import { TimeSorter, type PlayerEvents } from './player-events.js';

/**
 * Finds how far a player got through a funnel. An attempt begins at any event that matches the first step, and takes
 * the later steps in order, all within `windowMs` of that event. It is returned as the time of each step taken.
 */
export class FunnelSearch {
  private readonly sorter = new TimeSorter();
  /** For each step, the row at which the search for it resumes. Earlier rows can't serve a later attempt. */
  private readonly resumeRow: Int32Array;

  /** With `isHolding`, a property is held constant: all of an attempt's events must have the same `columns[1]`. */
  constructor(
    private readonly stepCount: number,
    private readonly windowMs: number,
    private readonly isHolding: boolean,
  ) {
    this.resumeRow = new Int32Array(stepCount);
  }

  /**
   * Returns the step times of the player's attempt that got furthest, or of the earliest such attempt in a tie.
   * `columns[0]` holds a bit mask of the steps that each event matches. An event is used for at most one step, and
   * events with the same timestamp may be taken in any order. With `isHolding`, the events are reordered in place.
   */
  furthestAttempt(events: PlayerEvents): number[] {
    const { times, columns, start, end } = events;
    const steps = columns[0]!;
    if (!this.isHolding) return this.furthestAmong(times, steps, start, end);

    const heldValues = columns[1]!;
    // Group the events by the held property's value. The sort is stable, so each group stays in time order.
    this.sorter.sort({ ...events, times: heldValues, columns: [times, steps] });
    let best: number[] = [];
    for (let first = start, last = start; first < end; first = last) {
      while (last < end && heldValues[last] === heldValues[first]) last++;
      const attempt = this.furthestAmong(times, steps, first, last);
      if (attempt.length > best.length || (attempt.length === best.length && isEarlier(attempt, best)))
        best = attempt;
    }
    return best;
  }

  /**
   * Finds the furthest attempt among the rows from `start` up to `end`, by a greedy search: from a given first event,
   * taking each step as early as possible is optimal. A later attempt takes no step earlier, so nothing is rescanned.
   */
  private furthestAmong(times: Float64Array, steps: Float64Array, start: number, end: number): number[] {
    const { stepCount, windowMs, resumeRow } = this;
    for (let step = 0; step < stepCount; step++) resumeRow[step] = start;
    let best: number[] = [];
    while (best.length < stepCount) {
      const attempt: number[] = [];
      for (let from = start; attempt.length < stepCount;) {
        const step = attempt.length;
        let at = Math.max(from, resumeRow[step]!);
        while (at < end && (steps[at]! & (1 << step)) === 0) at++;
        resumeRow[step] = at;
        // No remaining event matches this step, so no later attempt can get further.
        if (at === end) return attempt.length > best.length ? attempt : best;
        const time = times[at]!;
        if (step > 0 && time - attempt[0]! > windowMs) break;

        // The rows from `first` up to `from` share this timestamp, and may complete several steps at once.
        let first = at;
        while (first > start && times[first - 1] === time) first--;
        for (from = at + 1; from < end && times[from] === time;) from++;
        const taken = from - first === 1 ? 1 : stepsAtOnce(steps.subarray(first, from), step, stepCount);
        for (let count = 0; count < taken; count++) attempt.push(time);
        if (step === 0) resumeRow[0] = from;
      }
      if (attempt.length > best.length) best = attempt;
    }
    return best;
  }
}

/** Whether `attempt` has the earlier time at the first step where two attempts differ. */
function isEarlier(attempt: number[], other: number[]): boolean {
  const first = attempt.findIndex((time, step) => time !== other[step]);
  return first >= 0 && attempt[first]! < other[first]!;
}

/**
 * Counts how many consecutive steps, from `firstStep` on, some simultaneous events can complete, using each event once.
 * `events` holds their step masks. This is bipartite matching by augmenting paths, adding one step at a time.
 */
function stepsAtOnce(events: Float64Array, firstStep: number, stepCount: number): number {
  const stepOf = new Map<number, number>();
  function assign(step: number, tried: Set<number>): boolean {
    return events.some((bits, event) => {
      if ((bits & (1 << step)) === 0 || tried.has(event)) return false;
      tried.add(event);
      const assignedStep = stepOf.get(event);
      return (assignedStep === undefined || assign(assignedStep, tried)) && Boolean(stepOf.set(event, step));
    });
  }
  let step = firstStep;
  while (step < stepCount && assign(step, new Set())) step++;
  return step - firstStep;
}

/** Counts the players who reached each step of a funnel, and the time they took, for one series of a breakdown. */
export class FunnelCounter {
  private readonly reached: Int32Array;
  /** For each step after the first, the milliseconds that each player who reached it took since the previous step. */
  private readonly waits: Float64Array[];

  constructor(stepCount: number) {
    this.reached = new Int32Array(stepCount);
    this.waits = Array.from({ length: stepCount }, () => new Float64Array(16));
  }

  /** Adds one player, given the times of the steps that they completed. */
  add(attempt: number[]): void {
    const { reached, waits } = this;
    if (attempt.length > 0) reached[0]!++;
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

  /** Returns the median time from the previous step. Null for the first step, and for a step that nobody reached. */
  medianWaitMs(step: number): number | null {
    const players = this.players(step);
    return step === 0 || players === 0 ? null : median(this.waits[step]!.subarray(0, players));
  }
}
