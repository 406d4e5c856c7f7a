import { median } from './distribution.js';
import { TimeSorter, type PlayerEvents } from './player-events.js';

/** Finds how far players got through a funnel. */
export class FunnelSearch {
  private readonly sorter = new TimeSorter();
  /** By step: the row before which it has been looked for in vain. */
  private readonly searched: Int32Array;

  /** With `isHolding`, an attempt's events must be equal in their second column. */
  constructor(
    private readonly stepCount: number,
    private readonly windowMs: number,
    private readonly isHolding: boolean,
  ) {
    this.searched = new Int32Array(stepCount);
  }

  /**
   * When a player took each step, on the attempt that got furthest within the window; of several, the earliest. The first
   * column has a bit for each step that an event can be. An event is used for one step, and events of one instant may
   * be taken in any order.
   */
  furthestAttempt(events: PlayerEvents): number[] {
    const { times, columns, start, end } = events;
    const steps = columns[0]!;
    if (!this.isHolding) return this.furthestAmong(times, steps, start, end);

    const held = columns[1]!;
    // The sort is stable, so the events of each held value stay in time order.
    this.sorter.sort({ ...events, times: held, columns: [times, steps] });
    let best: number[] = [];
    for (let first = start, last = start; first < end; first = last) {
      while (last < end && held[last] === held[first]) last++;
      const attempt = this.furthestAmong(times, steps, first, last);
      if (attempt.length > best.length || (attempt.length === best.length && isEarlier(attempt, best)))
        best = attempt;
    }
    return best;
  }

  /** From a given start, taking each step as soon as possible is best. A later start takes none sooner, so no search goes back. */
  private furthestAmong(times: Float64Array, steps: Float64Array, start: number, end: number): number[] {
    const { stepCount, windowMs, searched } = this;
    for (let step = 0; step < stepCount; step++) searched[step] = start;
    let best: number[] = [];
    while (best.length < stepCount) {
      const attempt: number[] = [];
      for (let from = start; attempt.length < stepCount;) {
        const step = attempt.length;
        let at = Math.max(from, searched[step]!);
        while (at < end && (steps[at]! & (1 << step)) === 0) at++;
        searched[step] = at;
        // With no such step left, no later attempt gets further.
        if (at === end) return attempt.length > best.length ? attempt : best;
        const time = times[at]!;
        if (step > 0 && time - attempt[0]! > windowMs) break;

        let first = at;
        while (first > start && times[first - 1] === time) first--;
        for (from = at + 1; from < end && times[from] === time;) from++;
        const taken = from - first === 1 ? 1 : stepsAtOnce(steps.subarray(first, from), step, stepCount);
        for (let count = 0; count < taken; count++) attempt.push(time);
        if (step === 0) searched[0] = from;
      }
      if (attempt.length > best.length) best = attempt;
    }
    return best;
  }
}

function isEarlier(attempt: number[], other: number[]): boolean {
  const first = attempt.findIndex((time, step) => time !== other[step]);
  return first >= 0 && attempt[first]! < other[first]!;
}

/** How many steps in a row some simultaneous events can be, one each: a bipartite matching, grown a step at a time. */
function stepsAtOnce(events: Float64Array, firstStep: number, stepCount: number): number {
  const stepOf = new Map<number, number>();
  function assign(step: number, tried: Set<number>): boolean {
    return events.some((bits, event) => {
      if ((bits & (1 << step)) === 0 || tried.has(event)) return false;
      tried.add(event);
      const rival = stepOf.get(event);
      return (rival === undefined || assign(rival, tried)) && Boolean(stepOf.set(event, step));
    });
  }
  let step = firstStep;
  while (step < stepCount && assign(step, new Set())) step++;
  return step - firstStep;
}

/** Counts one series' players through a funnel. */
export class FunnelTally {
  private readonly reached: Int32Array;
  /** For each step after the first, how long each player who reached it took from the one before. */
  private readonly waits: Float64Array[];

  constructor(stepCount: number) {
    this.reached = new Int32Array(stepCount);
    this.waits = Array.from({ length: stepCount }, () => new Float64Array(16));
  }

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

  players(step: number): number {
    return this.reached[step]!;
  }

  /** Null for the first step, and for one that nobody reached. */
  medianWaitMs(step: number): number | null {
    const players = this.players(step);
    return step === 0 || players === 0 ? null : median(this.waits[step]!.subarray(0, players));
  }
}
