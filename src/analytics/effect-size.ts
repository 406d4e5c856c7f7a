export interface Moments {
  count: number;
  mean: number | null;
  /** Of the sample: it divides by one less than the count. */
  variance: number | null;
}

/** Cohen's d: the difference of two means, in pooled standard deviations. Null where there is no deviation to measure by. */
export function cohensD(a: Moments, b: Moments): number | null {
  if (a.mean === null || b.mean === null) return null;
  const pooled =
    ((a.count - 1) * (a.variance ?? 0) + (b.count - 1) * (b.variance ?? 0)) / (a.count + b.count - 2);
  return pooled > 0 ? (a.mean - b.mean) / Math.sqrt(pooled) : null;
}

/** Cohen's h: the difference of two shares, on a scale like that of d. */
export function cohensH(a: number, b: number): number {
  return 2 * (Math.asin(Math.sqrt(a)) - Math.asin(Math.sqrt(b)));
}
