import { firstDayOf, periodOf, type Day, type Period } from '../calendar.js';
import { share } from '../share.js';
import { wilsonInterval, type Interval } from '../wilson.js';
import { ELAPSED_DAYS } from './elapsed.js';
import type { StartDayCounts } from './start-day-table.js';
import type { Span } from './windows.js';

/** A ratio of the players retained at two offsets, such as D7/D1. */
export interface Ratio {
  offset: number;
  baseOffset: number;
}

/** What a retention curve reports. An offset counts `unit`s since a player's start, and a bracket is a range of offsets. */
export interface CurvePlan {
  unit: Period;
  offsets: readonly number[];
  brackets: readonly Span[];
  ratios: readonly Ratio[];
  /** The last complete day of data, or null if no day is complete. */
  through: Day | null;
  /** Whether offsets count whole units of time from each player's start, instead of calendar periods. */
  isElapsed?: boolean;
}

/** Retention at one offset or bracket. A player is eligible once their period at that offset has ended. */
export interface Share {
  label: string;
  eligible: number;
  retained: number;
  rate: number | null;
  interval: Interval | null;
}

/** Returns the distinct offsets, in ascending order, that must be counted for a plan's points and ratios. */
export function offsetsToTally(plan: Pick<CurvePlan, 'offsets' | 'ratios'>): number[] {
  const offsets = [...plan.offsets, ...plan.ratios.flatMap((ratio) => [ratio.offset, ratio.baseOffset])];
  return [...new Set(offsets)].sort((a, b) => a - b);
}

/** Returns the first start day whose players are not yet eligible at an offset, because that period hasn't ended. */
export function firstIneligibleStart(
  { unit, through, isElapsed }: Pick<CurvePlan, 'unit' | 'through' | 'isElapsed'>,
  offset: number,
): Day {
  if (through === null) return -Infinity;
  if (isElapsed) return through + 2 - (offset + 1) * ELAPSED_DAYS[unit];
  return firstDayOf(unit, periodOf(unit, through + 1) - offset);
}

/**
 * Returns a function that pools the counts of some start days into a retention curve. The counts must have been made
 * for the offsets that `offsetsToCount` returns.
 */
export function curvePooler(plan: CurvePlan): (days: readonly StartDayCounts[]) => Curve {
  const tallied = offsetsToTally(plan);
  const name = (offset: number): string => `${plan.unit.charAt(0)}${offset}`;
  const tooLateFor = (offset: number): Day => firstIneligibleStart(plan, offset);

  const measures: Measures = {
    points: plan.offsets.map((offset) => ({
      offset,
      label: name(offset),
      slot: tallied.indexOf(offset),
      tooLate: tooLateFor(offset),
    })),
    brackets: plan.brackets.map(({ from, to }, slot) => ({
      from,
      to,
      label: `${name(from)}-${to}`,
      slot,
      tooLate: tooLateFor(to),
    })),
    ratios: plan.ratios.map(({ offset, baseOffset }) => ({
      offset,
      baseOffset,
      label: `${name(offset)}/${name(baseOffset)}`,
      slot: tallied.indexOf(offset),
      baseSlot: tallied.indexOf(baseOffset),
      tooLate: tooLateFor(Math.max(offset, baseOffset)),
    })),
  };
  return (days) => new Curve(measures, days);
}

/** One point, bracket or ratio of a curve, with what is needed to compute it from `StartDayCounts`. */
interface Measure {
  label: string;
  /** Its index in the arrays of `StartDayCounts`. */
  slot: number;
  /** The first start day whose players aren't eligible. */
  tooLate: Day;
}

interface Measures {
  points: (Measure & { offset: number })[];
  brackets: (Measure & Span)[];
  ratios: (Measure & Ratio & { baseSlot: number })[];
}

/**
 * The retention curve of the players who started on some days. A report can have thousands of curves, so each part is
 * computed only when it is read.
 */
export class Curve {
  constructor(
    private readonly measures: Measures,
    private readonly days: readonly StartDayCounts[],
  ) {}

  get size(): number {
    return this.startedBefore(Infinity);
  }

  get points(): (Share & { offset: number; actions: number })[] {
    return this.measures.points.map(({ label, offset, slot, tooLate }) => {
      const eligible = this.startedBefore(tooLate);
      const retained = this.sum('retained', slot, tooLate);
      const actions = this.sum('actions', slot, tooLate);
      return {
        label,
        offset,
        eligible,
        retained,
        rate: share(retained, eligible),
        interval: intervalOf(retained, eligible),
        actions,
      };
    });
  }

  get brackets(): (Share & Span)[] {
    return this.measures.brackets.map(({ label, from, to, slot, tooLate }) => {
      const eligible = this.startedBefore(tooLate);
      const retained = this.sum('bracketed', slot, tooLate);
      return {
        label,
        from,
        to,
        eligible,
        retained,
        rate: share(retained, eligible),
        interval: intervalOf(retained, eligible),
      };
    });
  }

  get ratios(): (Ratio & { label: string; retained: number; baseRetained: number; value: number | null })[] {
    return this.measures.ratios.map(({ label, offset, baseOffset, slot, baseSlot, tooLate }) => {
      const retained = this.sum('retained', slot, tooLate);
      const baseRetained = this.sum('retained', baseSlot, tooLate);
      return { label, offset, baseOffset, retained, baseRetained, value: share(retained, baseRetained) };
    });
  }

  toJSON(): Omit<Curve, 'toJSON'> {
    const { size, points, brackets, ratios } = this;
    return { size, points, brackets, ratios };
  }

  /** Counts the eligible players: those whose start day, plus its lag, is before `firstIneligibleDay`. */
  private startedBefore(tooLate: Day): number {
    let total = 0;
    for (const { day, lag, size } of this.days) if (day + lag < tooLate) total += size;
    return total;
  }

  /** Sums one of the counts over the start days whose players are eligible. */
  private sum(figure: 'retained' | 'actions' | 'bracketed', slot: number, tooLate: Day): number {
    let total = 0;
    for (const counts of this.days) if (counts.day + counts.lag < tooLate) total += counts[figure][slot]!;
    return total;
  }
}

function intervalOf(retained: number, eligible: number): Interval | null {
  return eligible === 0 ? null : wilsonInterval(retained, eligible);
}
