import type { History } from './history.js';
import { poissonRegression } from './poisson-regression.js';

/** The sums over a range of ages, to which curves are fitted. */
export interface Bin {
  /** The mean age. */
  age: number;
  /** The number of player-days with a positive amount, and the sum of those amounts. */
  count: number;
  gross: number;
  /** The number of player-days that were completed, each scaled by its weekly factor. */
  exposure: number;
  /** From 0 to 1: the share of the count's variance about a smooth curve that is only sampling error. */
  weight: number;
}

/** Ages up to this have a bin each. Later bins are whole weeks, and about a fifth as wide as their age. */
const SINGLE_DAYS = 14;

/**
 * No smooth curve follows real counts more closely than this relative error, however many players there are. It is
 * larger for early ages, which say less about what comes after the last.
 */
const MISFIT = 0.03;

/** Groups the ages from 1 to `lastDay` into bins. `weekly` has a factor for each age modulo 7. */
export function binsOf({ totals, eligible }: History, lastDay: number, weekly: readonly number[]): Bin[] {
  const bins: Bin[] = [];
  for (let from = 1, to: number; from <= lastDay; from = to + 1) {
    to = Math.min(lastDay, from <= SINGLE_DAYS ? from : from + 7 * Math.ceil(from / 35) - 1);
    let [ages, count, gross, exposure] = [0, 0, 0, 0];
    for (let age = from; age <= to; age++) {
      const players = eligible[age]! * weekly[age % 7]!;
      ages += age * players;
      exposure += players;
      count += totals.count[age]!;
      gross += totals.gross[age]!;
    }
    bins.push({ age: ages / exposure, count, gross, exposure, weight: 1 });
  }
  // The weights come from a rough curve. A bin's own count would play down every peak, such as a monthly renewal.
  const { intercept, slope } = poissonRegression(
    bins.map((bin) => ({ ...bin, x: Math.log(bin.age) })),
    { mean: 0, deviation: 1 },
  );
  return bins.map((bin) => {
    const expected = bin.exposure * Math.exp(intercept) * bin.age ** slope;
    return { ...bin, weight: 1 / (1 + (expected * MISFIT ** 2 * lastDay) / bin.age) };
  });
}
