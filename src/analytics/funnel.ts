/** One player's events, in any order: when each was, and a bit for each step that it can be. */
export interface Path {
  times: number[];
  steps: number[];
}

/**
 * When a player took each step, on the attempt that got furthest within the window; of several, the earliest. An event
 * is used for one step, and events of one instant may be taken in any order.
 */
export function furthestAttempt(paths: readonly Path[], stepCount: number, windowMs: number): number[] {
  let best: number[] = [];
  for (const path of paths) {
    const attempt = furthestOnPath(inOrder(path), stepCount, windowMs);
    if (attempt.length > best.length || (attempt.length === best.length && isEarlier(attempt, best)))
      best = attempt;
  }
  return best;
}

function isEarlier(attempt: number[], other: number[]): boolean {
  const first = attempt.findIndex((time, step) => time !== other[step]);
  return first >= 0 && attempt[first]! < other[first]!;
}

function inOrder(path: Path): Path {
  const { times, steps } = path;
  if (times.every((time, at) => at === 0 || times[at - 1]! <= time)) return path;
  const order = times.map((_, at) => at).sort((a, b) => times[a]! - times[b]!);
  return { times: order.map((at) => times[at]!), steps: order.map((at) => steps[at]!) };
}

/** From a given start, taking each step as soon as possible is best. A later start takes none sooner, so no search goes back. */
function furthestOnPath({ times, steps }: Path, stepCount: number, windowMs: number): number[] {
  const searched = new Array<number>(stepCount).fill(0);
  let best: number[] = [];
  while (best.length < stepCount) {
    const attempt: number[] = [];
    for (let from = 0; attempt.length < stepCount;) {
      const step = attempt.length;
      let at = Math.max(from, searched[step]!);
      while (at < times.length && (steps[at]! & (1 << step)) === 0) at++;
      searched[step] = at;
      const time = times[at];
      if (time === undefined || time - (attempt[0] ?? time) > windowMs) break;

      let first = at;
      while (times[first - 1] === time) first--;
      for (from = at + 1; times[from] === time;) from++;
      const taken = from - first === 1 ? 1 : stepsAtOnce(steps.slice(first, from), step, stepCount);
      for (let count = 0; count < taken; count++) attempt.push(time);
      if (step === 0) searched[0] = from;
    }
    if (attempt.length === 0) break;
    if (attempt.length > best.length) best = attempt;
  }
  return best;
}

/** How many steps in a row some simultaneous events can be, one each: a bipartite matching, grown a step at a time. */
function stepsAtOnce(events: number[], firstStep: number, stepCount: number): number {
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
  /** For each step, how long each player who reached it took from the one before. */
  private readonly waits: number[][];

  constructor(stepCount: number) {
    this.waits = Array.from({ length: stepCount }, () => []);
  }

  add(attempt: number[]): void {
    attempt.forEach((time, step) => this.waits[step]!.push(time - (attempt[step - 1] ?? time)));
  }

  players(step: number): number {
    return this.waits[step]!.length;
  }

  /** Null for the first step, and for one that nobody reached. */
  medianWaitMs(step: number): number | null {
    if (step === 0 || this.players(step) === 0) return null;
    const sorted = Float64Array.from(this.waits[step]!).sort();
    return (sorted[(sorted.length - 1) >> 1]! + sorted[sorted.length >> 1]!) / 2;
  }
}
