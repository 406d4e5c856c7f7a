import type { History } from './history.js';

/** How the days of a week differ from a smooth curve. */
export interface WeeklyPattern {
  /** A factor for each age modulo 7. Their mean is 1. */
  factors: readonly number[];
  /** The variance of a day's relative error that neither the factors nor sampling explain. */
  dayVariance: number;
}

export const NO_WEEKLY_FACTORS: readonly number[] = [1, 1, 1, 1, 1, 1, 1];

/** The pattern is taken from this many of the latest days, and needs two weeks. */
const DAYS = { least: 14, most: 84 };
/** The days of the week differ if their F statistic is above this, which chance alone gives about one time in 20. */
const SIGNIFICANT_F = 3;
const SMALLEST_FACTOR = 0.01;

/**
 * Finds a weekly pattern in the counts' ratios to a curve, by an analysis of variance. Cohorts that started on one day of
 * the week have one, and so do players with a weekly habit.
 */
export function weeklyPattern(
  { totals, eligible }: History,
  lastDay: number,
  rateAt: (age: number) => number,
): WeeklyPattern {
  const days = Array.from({ length: Math.min(lastDay, DAYS.most) }, (_, back) => {
    const age = lastDay - back;
    return { weekday: age % 7, count: totals.count[age]!, expected: eligible[age]! * rateAt(age) };
  }).filter(({ expected }) => expected > 1);
  const pearson = (factors: readonly number[]): number =>
    days.reduce(
      (sum, { weekday, count, expected }) => sum + (count - expected * factors[weekday]!) ** 2 / expected,
      0,
    );

  let factors = NO_WEEKLY_FACTORS;
  if (days.length >= DAYS.least) {
    const ratios = factors.map((_, weekday) => {
      const same = days.filter((day) => day.weekday === weekday);
      return sumOf(same, 'count') / sumOf(same, 'expected');
    });
    const within = pearson(ratios);
    const f = (pearson(factors) - within) / 6 / Math.max(1, within / (days.length - 9));
    if (f > SIGNIFICANT_F) {
      const shrunk = ratios.map((ratio) => Math.max(SMALLEST_FACTOR, 1 + (ratio - 1) * (1 - 1 / f)));
      const total = shrunk.reduce((sum, factor) => sum + factor);
      factors = shrunk.map((factor) => (7 * factor) / total);
    }
  }
  return { factors, dayVariance: Math.max(0, pearson(factors) - days.length) / sumOf(days, 'expected') || 0 };
}

function sumOf(days: readonly { count: number; expected: number }[], field: 'count' | 'expected'): number {
  return days.reduce((sum, day) => sum + day[field], 0);
}
