import type { Interval } from '../wilson.js';

/** Two jointly normal estimates, of which the denominator is above 0. */
export interface Quotient {
  numerator: number;
  denominator: number;
  numeratorVariance: number;
  denominatorVariance: number;
  covariance: number;
}

/**
 * Fieller's interval: every q for which numerator − q · denominator is within `critical` standard errors of 0. So it
 * holds 0 exactly when the numerator's own interval does. An end is infinite where the denominator might be 0.
 */
export function fiellerInterval(quotient: Quotient, critical: number): Interval {
  const { numerator, denominator } = quotient;
  // In units of the denominator, so that no power overflows, the values are those with a·q² − 2b·q + c ≤ 0.
  const [estimate, scale] = [numerator / denominator, (critical / denominator) ** 2];
  const a = 1 - scale * quotient.denominatorVariance || -Number.EPSILON;
  const b = estimate - scale * quotient.covariance;
  const c = estimate ** 2 - scale * quotient.numeratorVariance;
  const everything = { low: -Infinity, high: Infinity };
  if (a < 0 && b * b <= a * c) return everything;

  // This form of the roots loses no digits where a or c is near 0.
  const half = b + (b < 0 ? -1 : 1) * Math.sqrt(Math.max(0, b * b - a * c));
  const [low, high] = [Math.min(half / a, c / half), Math.max(half / a, c / half)];
  if (a > 0) return { low, high };

  // The values are now those outside the roots. The side without the estimate would take a denominator below 0.
  const side = b > a * estimate ? { low: high, high: Infinity } : { low: -Infinity, high: low };
  return c <= 0 && (side.low > 0 || side.high < 0) ? everything : side;
}

/** The quotient's standard error by the delta method. */
export function quotientError(quotient: Quotient): number {
  const { numerator, denominator, numeratorVariance, denominatorVariance, covariance } = quotient;
  const estimate = numerator / denominator;
  const variance = numeratorVariance - 2 * estimate * covariance + estimate ** 2 * denominatorVariance;
  return Math.sqrt(Math.max(0, variance)) / denominator;
}
