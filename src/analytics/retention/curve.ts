import { firstDayOf, periodOf, type Day, type Period } from '../calendar.js';
import { ratioOrNull } from '../ratio-or-null.js';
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
export interface RetentionRate {
  label: string;
  eligible: number;
  retained: number;
  rate: number | null;
  interval: Interval | null;
}

/** Returns the distinct offsets, in ascending order, that must be counted for a plan's points and ratios. */
export function offsetsToCount(plan: Pick<CurvePlan, 'offsets' | 'ratios'>): number[] {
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
  const countedOffsets = offsetsToCount(plan);
  const name = (offset: number): string => `${plan.unit.charAt(0)}${offset}`;
  const firstIneligibleDayAt = (offset: number): Day => firstIneligibleStart(plan, offset);

  const measures: Measures = {
    points: plan.offsets.map((offset) => ({
      offset,
      label: name(offset),
      slot: countedOffsets.indexOf(offset),
      firstIneligibleDay: firstIneligibleDayAt(offset),
    })),
    brackets: plan.brackets.map(({ from, to }, slot) => ({
      from,
      to,
      label: `${name(from)}-${to}`,
      slot,
      firstIneligibleDay: firstIneligibleDayAt(to),
    })),
    ratios: plan.ratios.map(({ offset, baseOffset }) => ({
      offset,
      baseOffset,
      label: `${name(offset)}/${name(baseOffset)}`,
      slot: countedOffsets.indexOf(offset),
      baseSlot: countedOffsets.indexOf(baseOffset),
      firstIneligibleDay: firstIneligibleDayAt(Math.max(offset, baseOffset)),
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
  firstIneligibleDay: Day;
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

  get points(): (RetentionRate & { offset: number; actions: number })[] {
    return this.measures.points.map(({ label, offset, slot, firstIneligibleDay }) => {
      const eligible = this.startedBefore(firstIneligibleDay);
      const retained = this.sum('retained', slot, firstIneligibleDay);
      const actions = this.sum('actions', slot, firstIneligibleDay);
      return {
        label,
        offset,
        eligible,
        retained,
        rate: ratioOrNull(retained, eligible),
        interval: intervalOf(retained, eligible),
        actions,
      };
    });
  }

  get brackets(): (RetentionRate & Span)[] {
    return this.measures.brackets.map(({ label, from, to, slot, firstIneligibleDay }) => {
      const eligible = this.startedBefore(firstIneligibleDay);
      const retained = this.sum('bracketed', slot, firstIneligibleDay);
      return {
        label,
        from,
        to,
        eligible,
        retained,
        rate: ratioOrNull(retained, eligible),
        interval: intervalOf(retained, eligible),
      };
    });
  }

  get ratios(): (Ratio & { label: string; retained: number; baseRetained: number; value: number | null })[] {
    return this.measures.ratios.map(({ label, offset, baseOffset, slot, baseSlot, firstIneligibleDay }) => {
      const retained = this.sum('retained', slot, firstIneligibleDay);
      const baseRetained = this.sum('retained', baseSlot, firstIneligibleDay);
      return {
        label,
        offset,
        baseOffset,
        retained,
        baseRetained,
        value: ratioOrNull(retained, baseRetained),
      };
    });
  }

  toJSON(): Omit<Curve, 'toJSON'> {
    const { size, points, brackets, ratios } = this;
    return { size, points, brackets, ratios };
  }

  /** Counts the eligible players: those whose start day, plus its lag, is before `firstIneligibleDay`. */
  private startedBefore(firstIneligibleDay: Day): number {
    let total = 0;
    for (const { day, lag, size } of this.days) if (day + lag < firstIneligibleDay) total += size;
    return total;
  }

  /** Sums one of the counts over the start days whose players are eligible. */
  private sum(field: 'retained' | 'actions' | 'bracketed', slot: number, firstIneligibleDay: Day): number {
    let total = 0;
    for (const counts of this.days)
      if (counts.day + counts.lag < firstIneligibleDay) total += counts[field][slot]!;
    return total;
  }
}

function intervalOf(retained: number, eligible: number): Interval | null {
  return eligible === 0 ? null : wilsonInterval(retained, eligible);
}
