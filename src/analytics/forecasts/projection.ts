import { PRIOR_DRIFT } from './backtests.js';
import { sumOver, type History } from './history.js';
import { quantileOfBeliefs, type ModelAverage } from './model-average.js';

/** For each age after the last observed one, the expected amount for each player that day, with its 95% bounds. */
export type Projection = Record<'value' | 'low' | 'high', Float64Array>;

/** Quantiles are found at ages this many times apart, and interpolated between them. */
const KNOT_RATIO = 1.25;
/** The upper bound may rise with this elasticity: the least for a curve that isn't rising, and the most for any. */
const UPPER_RISE = { least: 0.1, most: 1 };
/** The upper bound begins at no more than this many times the recent level, however uncertain the curves are. */
const UPPER_START = 4;

/** Extends the fitted curves to `horizon`. A curve that is rising is held level, and only its upper bound rises on. */
export function project(
  history: History,
  models: ModelAverage,
  driftVariance: number,
  horizon: number,
): Projection {
  const { lastDay, beliefsAt, weekly } = models;
  const knotAt = (age: number): Record<keyof Projection, number> => {
    const [beliefs, distance] = [beliefsAt(age), Math.log(age / lastDay)];
    const variance = history.levelVariance + driftVariance * distance ** 2;
    return {
      // The prior's drift smooths the median alike for every game, so that backtests move only the bounds.
      value: quantileOfBeliefs(beliefs, (PRIOR_DRIFT.deviation * distance) ** 2, 0.5),
      low: quantileOfBeliefs(beliefs, variance, 0.025),
      high: quantileOfBeliefs(beliefs, variance, 0.975),
    };
  };
  const projection = emptyProjection(horizon);
  const first = knotAt(lastDay);
  const step = Math.log(KNOT_RATIO);
  first.high = Math.min(
    first.high,
    Math.log(UPPER_START) + Math.max(first.value, Math.log(recentLevel(history))),
  );
  const fittedRise = Math.max(0, knotAt(lastDay * KNOT_RATIO).value - first.value);
  const maxRise = Math.min(UPPER_RISE.most * step, fittedRise + UPPER_RISE.least * step);

  let left = first;
  for (let knot = 1, from = lastDay, age = lastDay + 1; age <= horizon; knot++, from *= KNOT_RATIO) {
    const right = knotAt(from * KNOT_RATIO);
    const rise = Math.max(0, right.value - left.value);
    right.value -= rise;
    right.low = Math.min(right.low - rise, left.low, right.value);
    right.high = Math.max(right.value, Math.min(right.high, first.high + knot * maxRise));
    for (; age <= horizon && age <= from * KNOT_RATIO; age++) {
      const [fraction, factor] = [Math.log(age / from) / step, weekly.factors[age % 7]!];
      for (const part of PARTS)
        projection[part][age] = factor * Math.exp(left[part] + fraction * (right[part] - left[part]));
    }
    left = right;
  }
  return projection;
}

/** The daily amount for each player in the later half of the observed days, had there been one typical amount more. */
function recentLevel({ totals, eligible, lastDay }: History): number {
  const from = Math.ceil(lastDay / 2);
  const typical = sumOver(totals.gross, 1, lastDay) / sumOver(totals.count, 1, lastDay);
  return (sumOver(totals.gross, from, lastDay) + typical) / sumOver(eligible, from, lastDay);
}

/**
 * Projects a measure that all but ends on day 0, such as the price of a paid game, and so has no curve to fit. What little
 * came later fades in inverse proportion to age. The upper bound is a level rate at the limit of a Poisson interval.
 */
export function projectOneOff({ totals, eligible, lastDay }: History, horizon: number): Projection {
  const count = sumOver(totals.count, 1, lastDay);
  const amount = sumOver(totals.gross, 0, lastDay) / sumOver(totals.count, 0, lastDay);
  const scale =
    sumOver(totals.gross, 1, lastDay) /
    sumOver(
      eligible.map((players, age) => players / age),
      1,
      lastDay,
    );
  const most = (amount * (Math.sqrt(count + 1) + 1) ** 2) / sumOver(eligible, 1, lastDay);
  const projection = emptyProjection(horizon);
  for (let age = lastDay + 1; age <= horizon; age++) {
    projection.value[age] = scale / age;
    projection.high[age] = Math.max(most, scale / lastDay);
  }
  return projection;
}

const PARTS = ['value', 'low', 'high'] as const;

function emptyProjection(horizon: number): Projection {
  const zeros = (): Float64Array => new Float64Array(horizon + 1);
  return { value: zeros(), low: zeros(), high: zeros() };
}
