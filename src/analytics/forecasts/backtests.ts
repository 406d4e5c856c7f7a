import { sumOver, type History } from './history.js';
import { averageModels, quantileOfBeliefs } from './model-average.js';

// A curve's error is modelled as "drift": a constant error in its elasticity (its slope on log-log axes) from the last
// observed age on. That lets a backtest over one range of ages speak for a forecast over another.

/** The result of fitting a history's first days, and comparing the forecast with its last days. */
export interface Backtest {
  /** The logarithm of what happened over what was forecast, for each unit of the logarithm of age. */
  drift: number;
  /** The variance that sampling alone gives `drift`. */
  noise: number;
}

/** The standard deviation of drift that is assumed before any backtest, and how many backtests that is worth. */
export const PRIOR_DRIFT = { deviation: 0.2, weight: 2 };

/** A backtest needs this many days to fit, with this many counted player-days in them, and half as many days again after. */
const NEEDS = { days: 4, count: 30, horizon: 1.5 };

/** Fits a history up to `cut`, and tests it on the last quarter of its ages. Returns null if there is too little. */
export function backtest(history: History, cut: number): Backtest | null {
  const { totals, eligible, lastDay, amountDispersion } = history;
  if (cut < NEEDS.days || lastDay < cut * NEEDS.horizon || sumOver(totals.count, 1, cut) < NEEDS.count)
    return null;
  const { beliefsAt, weekly } = averageModels(history, cut);
  const from = Math.max(cut, lastDay - 7 * Math.ceil(lastDay / 28)) + 1;
  let [exposure, ages] = [0, 0];
  for (let age = from; age <= lastDay; age++) {
    exposure += eligible[age]! * weekly.factors[age % 7]!;
    ages += eligible[age]! * weekly.factors[age % 7]! * age;
  }
  const distance = Math.log(ages / exposure / cut);
  const beliefs = beliefsAt(ages / exposure);
  const expected =
    exposure * Math.exp(quantileOfBeliefs(beliefs, (PRIOR_DRIFT.deviation * distance) ** 2, 0.5));

  // One typical amount is added to both sides, so that a period with nothing in it has a finite error.
  const typical = sumOver(totals.gross, 1, cut) / sumOver(totals.count, 1, cut);
  const actual = sumOver(totals.gross, from, lastDay);
  const noise =
    ((1 + amountDispersion) * typical) / (Math.min(actual, expected) + typical) +
    beliefs.reduce((sum, { weight, variance }) => sum + weight * variance, 0);
  return {
    drift: Math.log((actual + typical) / (expected + typical)) / distance,
    noise: noise / distance ** 2,
  };
}

/** Backtests a history on itself, from the first half of its ages and from the first quarter. */
export function ownBacktests(history: History): Backtest[] {
  return [2, 4].flatMap((part) => backtest(history, Math.ceil(history.lastDay / part)) ?? []);
}

/** Estimates the variance of drift. A backtest counts for less, the more of its error sampling could explain. */
export function driftVariance(backtests: readonly Backtest[]): number {
  const prior = PRIOR_DRIFT.deviation ** 2;
  let variance = prior;
  // This is the EM algorithm for the variance of a random effect, with the prior as extra observations.
  for (let iteration = 0; iteration < 30; iteration++) {
    const sum = backtests.reduce((total, { drift, noise }) => {
      const share = variance / (variance + noise);
      return total + (share * drift) ** 2 + share * noise;
    }, PRIOR_DRIFT.weight * prior);
    variance = sum / (PRIOR_DRIFT.weight + backtests.length);
  }
  return variance;
}
