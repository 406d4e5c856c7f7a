import { binsOf, type Bin } from './bins.js';
import { fitShapes, fitSurvival, type Curve } from './curves.js';
import type { History } from './history.js';
import { fitMoverStayers } from './mover-stayer.js';
import { deviance, poissonRegression } from './poisson-regression.js';
import { NO_WEEKLY_FACTORS, weeklyPattern, type WeeklyPattern } from './weekly.js';

/** One curve's belief about the logarithm of the amount for each player on one day. */
export interface Belief {
  weight: number;
  mean: number;
  variance: number;
}

/** A weighted set of the curves that fit a history's counts, times the trend of the amount on a counted day. */
export interface ModelAverage {
  lastDay: number;
  /** The curves with their weights, which add up to 1, the heaviest first. */
  curves: (Curve & { weight: number })[];
  weekly: WeeklyPattern;
  /** Each curve's belief about an age, without its weekly factor. */
  beliefsAt: (age: number) => Belief[];
}

/** The prior on the elasticity of the amount that a paying player pays in a day: it changes little with age. */
const AMOUNT_TREND = { mean: 0, deviation: 0.15 };
/** A curve loses its weight as its deviance passes the best one's by this: chi-square's 1% point, with 3 degrees. */
const REJECTED_DEVIANCE = 11.3;
const NEGLIGIBLE_WEIGHT = 1e-4;

/** Fits the ages from 1 to `lastDay`, of which some must have a positive count. */
export function averageModels(history: History, lastDay: number): ModelAverage {
  let bins = binsOf(history, lastDay, NO_WEEKLY_FACTORS);
  let { curves, dispersion } = weighCurves(history, lastDay, bins);
  const weekly = weeklyPattern(history, lastDay, (age) => Math.exp(curves[0]!.logRateAt(age)));
  if (weekly.factors !== NO_WEEKLY_FACTORS) {
    bins = binsOf(history, lastDay, weekly.factors);
    ({ curves, dispersion } = weighCurves(history, lastDay, bins));
  }
  const amountAt = fitAmounts(history, lastDay, bins);
  const beliefsAt = (age: number): Belief[] => {
    const amount = amountAt(age);
    return curves.map(({ weight, logRateAt, varianceAt }) => ({
      weight,
      mean: logRateAt(age) + amount.mean,
      variance: dispersion * varianceAt(age) + amount.variance,
    }));
  };
  return { lastDay, curves, weekly, beliefsAt };
}

/**
 * Gives its prior weight to each curve that the counts don't reject. Weights by likelihood would trust small differences
 * of fit, which say little about later ages. `dispersion` is how far even the best curve is from fitting.
 */
function weighCurves(
  history: History,
  lastDay: number,
  bins: readonly Bin[],
): { curves: ModelAverage['curves']; dispersion: number } {
  const shapes = fitShapes(bins, lastDay);
  const survival = fitSurvival(history, lastDay, shapes[0]!.varianceAt);
  const curves = [...(survival ? [survival] : []), ...shapes, ...fitMoverStayers(bins, lastDay)];
  const deviances = curves.map(({ logRateAt }) =>
    bins.reduce(
      (sum, { age, count, exposure, weight }) =>
        sum + weight * deviance(count, exposure * Math.exp(logRateAt(age))),
      0,
    ),
  );
  const least = Math.min(...deviances);
  const dispersion = Math.max(1, least / Math.max(1, bins.length - 3));
  // Large counts are already discounted for misfit, so the tolerance shrinks as sampling error does.
  const tolerance = REJECTED_DEVIANCE * Math.max(...bins.map(({ weight }) => weight));
  const weights = curves.map(
    ({ prior }, index) => prior / (1 + Math.exp(((deviances[index]! - least) / dispersion - tolerance) / 2)),
  );
  const kept = curves
    .map((curve, index) => ({ ...curve, weight: weights[index]! }))
    .filter(({ weight }) => weight > NEGLIGIBLE_WEIGHT)
    .sort((a, b) => b.weight - a.weight);
  const total = kept.reduce((sum, { weight }) => sum + weight, 0);
  return { curves: kept.map((curve) => ({ ...curve, weight: curve.weight / total })), dispersion };
}

/**
 * Fits a power curve to the mean amount of a counted day. Fitting amounts apart from counts keeps one large payment from
 * bending the whole forecast.
 */
function fitAmounts(
  { amountDispersion, totals: { repeats } }: History,
  lastDay: number,
  bins: readonly Bin[],
): (age: number) => Omit<Belief, 'weight'> {
  const counted = bins.filter(({ count }) => count > 0);
  const days = counted.reduce((sum, { count }) => sum + count, 0);
  const mean = counted.reduce((sum, { gross }) => sum + gross, 0) / days;
  if (amountDispersion < 1e-9) return () => ({ mean: Math.log(mean), variance: 0 });
  // Days that come from the same payer are not independent, so they say less about a trend.
  const designEffect = repeats.playerSquares / repeats.daySquares;
  const observations = counted.map(({ age, count, gross, weight }) => ({
    x: Math.log(age / lastDay),
    count: gross / mean,
    exposure: count,
    weight: 1 / (designEffect * amountDispersion + 1 / weight - 1),
  }));
  const { intercept, slope, slopeVarianceAt } = poissonRegression(observations, AMOUNT_TREND);
  return (age) => {
    const x = Math.log(age / lastDay);
    return {
      mean: Math.log(mean) + intercept + slope * x,
      variance: amountDispersion / days + slopeVarianceAt(x),
    };
  };
}

/**
 * Returns a quantile of a mixture of beliefs, after `extraVariance` is added to each. A belief is taken as a logistic
 * distribution, whose tails are a little heavier than a normal one's.
 */
export function quantileOfBeliefs(
  beliefs: readonly Belief[],
  extraVariance: number,
  probability: number,
): number {
  const scales = beliefs.map(({ variance }) => Math.sqrt(3 * (variance + extraVariance)) / Math.PI);
  const own = beliefs.map(
    ({ mean }, index) => mean + scales[index]! * Math.log(probability / (1 - probability)),
  );
  let [low, high] = [Math.min(...own), Math.max(...own)];
  while (high - low > 1e-5) {
    const middle = (low + high) / 2;
    let below = 0;
    beliefs.forEach(
      ({ weight, mean }, index) => (below += weight / (1 + Math.exp((mean - middle) / scales[index]!))),
    );
    if (below < probability) low = middle;
    else high = middle;
  }
  return (low + high) / 2;
}
