export interface Moments {
  count: number;
  mean: number | null;
  /** The sample variance, which divides by `count - 1`. */
  variance: number | null;
}

/**
 * Cohen's d: the difference between two means, in pooled standard deviations. Null if either mean is null, or the
 * pooled variance is 0 or undefined.
 */
export function cohensD(a: Moments, b: Moments): number | null {
  if (a.mean === null || b.mean === null) return null;
  const pooled =
    ((a.count - 1) * (a.variance ?? 0) + (b.count - 1) * (b.variance ?? 0)) / (a.count + b.count - 2);
  return pooled > 0 ? (a.mean - b.mean) / Math.sqrt(pooled) : null;
}

/** Cohen's h: the effect size of the difference between two proportions, on a scale comparable to Cohen's d. */
export function cohensH(a: number, b: number): number {
  return 2 * (Math.asin(Math.sqrt(a)) - Math.asin(Math.sqrt(b)));
}
