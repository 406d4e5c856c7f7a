import { firstDayOf, periodOf, type Day, type Period } from '../calendar.js';
import { share } from '../share.js';
import { wilsonInterval, type Interval } from '../wilson.js';
import { ELAPSED_DAYS } from './elapsed.js';
import type { StartDayCounts } from './start-day-table.js';
import type { Span } from './windows.js';

export interface Ratio {
  offset: number;
  baseOffset: number;
}

export interface CurvePlan {
  unit: Period;
  offsets: readonly number[];
  brackets: readonly Span[];
  ratios: readonly Ratio[];
  /** The last day that is over; null when none is. */
  through: Day | null;
  /** Offsets count whole units of time from each start, not calendar periods. */
  isElapsed?: boolean;
}

export interface Share {
  label: string;
  eligible: number;
  retained: number;
  rate: number | null;
  interval: Interval | null;
}

/** The offsets that a tally must count for a plan's points and ratios. */
export function offsetsToTally(plan: Pick<CurvePlan, 'offsets' | 'ratios'>): number[] {
  const offsets = [...plan.offsets, ...plan.ratios.flatMap((ratio) => [ratio.offset, ratio.baseOffset])];
  return [...new Set(offsets)].sort((a, b) => a - b);
}

/** The first start day whose players' period at an offset has not ended. */
export function firstIneligibleStart(
  { unit, through, isElapsed }: Pick<CurvePlan, 'unit' | 'through' | 'isElapsed'>,
  offset: number,
): Day {
  if (through === null) return -Infinity;
  if (isElapsed) return through + 2 - (offset + 1) * ELAPSED_DAYS[unit];
  return firstDayOf(unit, periodOf(unit, through + 1) - offset);
}

/** Returns the function that pools some start days, from a tally of `offsetsToTally`, into a curve. */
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

interface Measure {
  label: string;
  /** Where the tally counted it. */
  slot: number;
  /** The first start day whose players aren't eligible. */
  tooLate: Day;
}

interface Measures {
  points: (Measure & { offset: number })[];
  brackets: (Measure & Span)[];
  ratios: (Measure & Ratio & { baseSlot: number })[];
}

/** The retention of the players of some start days. A report has thousands, so each part is pooled only if it is read. */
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

  private startedBefore(tooLate: Day): number {
    let total = 0;
    for (const { day, lag, size } of this.days) if (day + lag < tooLate) total += size;
    return total;
  }

  private sum(figure: 'retained' | 'actions' | 'bracketed', slot: number, tooLate: Day): number {
    let total = 0;
    for (const counts of this.days) if (counts.day + counts.lag < tooLate) total += counts[figure][slot]!;
    return total;
  }
}

function intervalOf(retained: number, eligible: number): Interval | null {
  return eligible === 0 ? null : wilsonInterval(retained, eligible);
}
