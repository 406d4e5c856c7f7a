import { periodOf, type Day, type Period } from '../calendar.js';
import { wilsonInterval, type Interval } from '../wilson.js';
import type { StartDayCounts } from './tally.js';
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
}

interface Share {
  label: string;
  eligible: number;
  retained: number;
  rate: number | null;
  interval: Interval | null;
}

export interface Curve {
  size: number;
  points: (Share & { offset: number; actions: number })[];
  brackets: (Share & Span)[];
  ratios: (Ratio & { label: string; retained: number; baseRetained: number; value: number | null })[];
}

/** The offsets that a tally must count for a plan's points and ratios. */
export function offsetsToTally(plan: Pick<CurvePlan, 'offsets' | 'ratios'>): number[] {
  const offsets = [...plan.offsets, ...plan.ratios.flatMap((ratio) => [ratio.offset, ratio.baseOffset])];
  return [...new Set(offsets)].sort((a, b) => a - b);
}

/** Returns the function that pools some start days, from a tally of `offsetsToTally`, into a curve. */
export function curvePooler(plan: CurvePlan): (days: readonly StartDayCounts[]) => Curve {
  const tallied = offsetsToTally(plan);
  const letter = plan.unit.charAt(0);
  const lastEnded = plan.through === null ? -Infinity : periodOf(plan.unit, plan.through + 1) - 1;

  return (days) => {
    const reaches = days.map(({ day }) => lastEnded - periodOf(plan.unit, day));

    function sumEligibleAt(offset: number, figure: (counts: StartDayCounts) => number): number {
      let sum = 0;
      for (let index = 0; index < days.length; index++)
        if (reaches[index]! >= offset) sum += figure(days[index]!);
      return sum;
    }

    return {
      size: sumEligibleAt(-Infinity, sizeOf),

      points: plan.offsets.map((offset) => {
        const slot = tallied.indexOf(offset);
        const eligible = sumEligibleAt(offset, sizeOf);
        const retained = sumEligibleAt(offset, (counts) => counts.retained[slot]!);
        const actions = sumEligibleAt(offset, (counts) => counts.actions[slot]!);
        return Object.assign(share(`${letter}${offset}`, retained, eligible), { offset, actions });
      }),

      brackets: plan.brackets.map(({ from, to }, index) => {
        const retained = sumEligibleAt(to, (counts) => counts.bracketed[index]!);
        return Object.assign(share(`${letter}${from}-${to}`, retained, sumEligibleAt(to, sizeOf)), {
          from,
          to,
        });
      }),

      ratios: plan.ratios.map(({ offset, baseOffset }) => {
        const retainedAt = (slot: number): number =>
          sumEligibleAt(Math.max(offset, baseOffset), (counts) => counts.retained[slot]!);
        const retained = retainedAt(tallied.indexOf(offset));
        const baseRetained = retainedAt(tallied.indexOf(baseOffset));
        const value = baseRetained === 0 ? null : retained / baseRetained;
        return {
          label: `${letter}${offset}/${letter}${baseOffset}`,
          offset,
          baseOffset,
          retained,
          baseRetained,
          value,
        };
      }),
    };
  };
}

function sizeOf(counts: StartDayCounts): number {
  return counts.size;
}

function share(label: string, retained: number, eligible: number): Share {
  if (eligible === 0) return { label, eligible, retained, rate: null, interval: null };
  return {
    label,
    eligible,
    retained,
    rate: retained / eligible,
    interval: wilsonInterval(retained, eligible),
  };
}
