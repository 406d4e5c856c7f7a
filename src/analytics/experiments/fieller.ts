import type { Interval } from '../wilson.js';

/** A ratio of two jointly normal estimates, with their variances and covariance. The denominator must be above 0. */
export interface Quotient {
  numerator: number;
  denominator: number;
  numeratorVariance: number;
  denominatorVariance: number;
  covariance: number;
}

/**
 * Returns Fieller's confidence interval for a ratio: every q for which numerator − q · denominator is within `critical`
 * standard errors of 0. It therefore contains 0 exactly when the numerator's own interval does. An end is infinite if
 * the denominator might be 0.
 */
export function fiellerInterval(quotient: Quotient, critical: number): Interval {
  const { numerator, denominator } = quotient;
  // The interval is the set of q with a·q² − 2b·q + c ≤ 0. Working in units of the denominator avoids overflow.
  const [estimate, scale] = [numerator / denominator, (critical / denominator) ** 2];
  const a = 1 - scale * quotient.denominatorVariance || -Number.EPSILON;
  const b = estimate - scale * quotient.covariance;
  const c = estimate ** 2 - scale * quotient.numeratorVariance;
  const everything = { low: -Infinity, high: Infinity };
  if (a < 0 && b * b <= a * c) return everything;

  // This form of the quadratic formula loses no precision when a or c is near 0.
  const half = b + (b < 0 ? -1 : 1) * Math.sqrt(Math.max(0, b * b - a * c));
  const [low, high] = [Math.min(half / a, c / half), Math.max(half / a, c / half)];
  if (a > 0) return { low, high };

  // With a < 0, the solutions lie outside the roots. Keep the side that has the estimate, since the other side would
  // need a negative denominator.
  const side = b > a * estimate ? { low: high, high: Infinity } : { low: -Infinity, high: low };
  return c <= 0 && (side.low > 0 || side.high < 0) ? everything : side;
}

/** Returns the ratio's standard error, by the delta method. */
export function quotientError(quotient: Quotient): number {
  const { numerator, denominator, numeratorVariance, denominatorVariance, covariance } = quotient;
  const estimate = numerator / denominator;
  const variance = numeratorVariance - 2 * estimate * covariance + estimate ** 2 * denominatorVariance;
  return Math.sqrt(Math.max(0, variance)) / denominator;
}
