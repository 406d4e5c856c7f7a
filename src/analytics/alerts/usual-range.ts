import { studentCritical } from '../experiments/distributions.js';
import { medianOfSorted } from '../moments.js';
import type { Interval } from '../wilson.js';

/** A metric's value on one day. */
export interface DailyValue {
  value: number;
  /** How much the value varies by chance alone, as a variance divided by the value. It is 1 for a Poisson count. */
  dispersion: number;
}

/** A day is predicted from its weekday in up to this many weeks before it, of which at least two must have a value. */
const PREDICTOR_WEEKS = 4;
/** The spread is estimated from the prediction errors of up to this many days. */
const ERROR_DAYS = 56;
const MIN_ERRORS = 14;
export const HISTORY_DAYS = ERROR_DAYS + 7 * PREDICTOR_WEEKS;
export const MIN_HISTORY_DAYS = MIN_ERRORS + 14;

/** The chance that an ordinary day falls outside the range, if errors are normal. */
const ALPHA = 0.002;
/** Scales a median absolute deviation (MAD) to the standard deviation of a normal distribution. */
const MAD_TO_DEVIATION = 1.4826;
/** A MAD is as precise as the standard deviation of this fraction of the sample. */
const MAD_EFFICIENCY = 0.37;

/**
 * Returns the range in which a metric is expected on the day after `history`, which has one entry for each day, and null
 * for a day without a value. Returns null if the history is too short.
 *
 * The prediction is the median of the same weekday in recent weeks. The errors of that prediction on past days give the
 * trend (their median) and the spread (their MAD), so that neither steady growth nor a past outage distorts the range.
 * It works on square roots, on which a count's variance doesn't depend on its size.
 */
export function usualRange(history: readonly (DailyValue | null)[], dispersion: number): Interval | null {
  const roots = history.map((day) => day && Math.sign(day.value) * Math.sqrt(Math.abs(day.value)));
  function predict(index: number): number | null {
    const weeks = Array.from({ length: PREDICTOR_WEEKS }, (_, week) => roots[index - 7 * (week + 1)]);
    const known = weeks.filter((root) => root != null);
    return known.length < 2 ? null : median(known);
  }
  const errors = roots.flatMap((root, index) => {
    const predicted = index < roots.length - ERROR_DAYS ? null : predict(index);
    return root === null || predicted === null ? [] : root - predicted;
  });
  const predicted = predict(roots.length);
  if (predicted === null || errors.length < MIN_ERRORS) return null;

  const trend = median(errors);
  // A small game's days are often equal, which makes the MAD 0. Sampling noise is the least that the spread can be.
  const dispersions = history.flatMap((day) => (day?.dispersion ? day.dispersion : []));
  const noise = Math.sqrt(Math.max(dispersion, dispersions.length > 0 ? median(dispersions) : 0)) / 2;
  const spread = Math.max(noise, MAD_TO_DEVIATION * median(errors.map((error) => Math.abs(error - trend))));
  const margin = spread * studentCritical(ALPHA, MAD_EFFICIENCY * errors.length);
  const [low, high] = [predicted + trend - margin, predicted + trend + margin];
  // Only revenue after refunds can be negative, and then its history shows it.
  const floor = roots.some((root) => root !== null && root < 0) ? -Infinity : 0;
  return { low: Math.max(floor, low * Math.abs(low)), high: Math.max(floor, high * Math.abs(high)) };
}

function median(values: number[]): number {
  return medianOfSorted(Float64Array.from(values).sort());
}
