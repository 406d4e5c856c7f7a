import { wilsonInterval, type Interval } from '../wilson.js';
import { observedTotals, sumOver, type History, type ObservedTotal } from './history.js';
import type { Projection } from './projection.js';

/** A figure with its 95% interval. */
export interface Estimate {
  value: number;
  interval: Interval;
}

/** Gives the estimate at an offset, or null if that is past the observed days and there is no projection. */
export type Estimator = (offset: number) => Estimate | null;

const Z = 1.96;

/**
 * Estimates the share of players who are active at an offset. `dayVariance` is the variance of one day's relative
 * departure from the curve.
 */
export function retentionEstimator(
  history: History,
  projection: Projection | null,
  dayVariance: number,
): Estimator {
  const { size, totals, eligible, lastDay } = history;
  const observed = observedTotals(history);
  return (offset) => {
    if (offset <= lastDay) {
      const [retained, players, { mix }] = [totals.count[offset]!, eligible[offset]!, observed[offset]!];
      const { low, high } = wilsonInterval(retained, players);
      return bounded(retained / players, low * Math.min(1, mix), high * Math.max(1, mix), 0, 1);
    }
    if (!projection) return null;
    const { mix } = observed[lastDay]!;
    const value = Math.min(1, projection.value[offset]!);
    const high = Math.min(1, projection.high[offset]! * Math.max(1, mix));
    const dayMargin = Z * value * Math.sqrt(dayVariance);
    const below = Math.hypot(
      value - projection.low[offset]! * Math.min(1, mix),
      Z * Math.sqrt((value * (1 - value)) / size),
      dayMargin,
    );
    const above = Math.hypot(high - value, wilsonInterval(high * size, size).high - high, dayMargin);
    return bounded(value, value - below, value + above, 0, 1);
  };
}

/**
 * Estimates the amount for each player from day 0 through an offset: what was observed, and then the projection less the
 * share that has been refunded so far. `dailyLimit` is the most that a player can add in a day.
 */
export function cumulativeEstimator(
  history: History,
  projection: Projection | null,
  dailyLimit: number,
): Estimator {
  const { size, totals, lastDay, levelVariance } = history;
  const observed = observedTotals(history);
  const kept = Math.max(0, sumOver(totals.net, 0) / sumOver(totals.gross, 0)) || 0;
  const typicalAmount = totals.repeats.daySquares / sumOver(totals.gross, 1) || 0;
  const [values, lows, highs] = [projection?.value, projection?.low, projection?.high].map((daily) => {
    let sum = 0;
    return daily?.map((amount) => (sum += kept * Math.min(dailyLimit, amount)));
  });

  return (offset) => {
    const [soFar, most] = [sumOver(totals.net, 0, offset) / size, dailyLimit * (offset + 1)];
    if (offset <= lastDay) {
      const { value, mixShift } = observed[offset]!;
      const { below, above } = samplingMargins(observed[offset]!);
      const low = value - below + Math.min(0, mixShift);
      return bounded(
        Math.max(soFar, value),
        low,
        value + above + Math.max(0, mixShift),
        Math.min(0, soFar),
        most,
      );
    }
    if (!values || !lows || !highs) return null;
    const last = observed[lastDay]!;
    const [tail, margins] = [values[offset]!, samplingMargins(last)];
    const chance = Z * Math.sqrt(levelVariance * tail ** 2 + (typicalAmount * tail) / size);
    const below = Math.hypot(margins.below, tail - lows[offset]!, Math.min(chance, lows[offset]!));
    const above = Math.hypot(margins.above, highs[offset]! - tail, chance);
    const [value, shift] = [last.value + tail, last.mixShift + (last.mix - 1) * tail];

    return bounded(
      Math.max(soFar, value),
      value - below + Math.min(0, shift),
      value + above + Math.max(0, shift),
      // Where there are refunds, what has been paid may yet be paid back.
      sumOver(totals.net, 0) < sumOver(totals.gross, 0) ? Math.min(0, soFar) : soFar,
      most,
    );
  };
}

/** A mean of skewed amounts is more often too low than too high, so the upper margin grows with the relative error. */
function samplingMargins({ value, variance }: ObservedTotal): { below: number; above: number } {
  const margin = Z * Math.sqrt(variance);
  return { below: margin, above: margin * (1 + Math.min(1, margin / Math.abs(value) || 0)) };
}

/** Makes an estimate whose parts are in order, and from `least` to `most`. */
function bounded(estimate: number, low: number, high: number, least: number, most: number): Estimate {
  const value = Math.min(most, Math.max(least, estimate));
  return {
    value,
    interval: { low: Math.min(value, Math.max(least, low)), high: Math.max(value, Math.min(most, high)) },
  };
}
