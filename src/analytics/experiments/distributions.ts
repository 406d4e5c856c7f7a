import cephes from 'cephes';

await cephes.compiled;

/** Returns the probability that a chi-square variable with these degrees of freedom is at least `value`. */
export function chiSquareTail(value: number, degrees: number): number {
  try {
    return cephes.igamc(degrees / 2, value / 2);
  } catch (error) {
    if (String(error).includes('underflow')) return 0;
    throw error;
  }
}

/**
 * The standard normal cumulative distribution function. It is computed from the chi-square tail, which stays accurate
 * where the library's own normal function returns 0.
 */
export function normalCdf(z: number): number {
  const tail = chiSquareTail(z * z, 1) / 2;
  return z < 0 ? tail : 1 - tail;
}

export function normalQuantile(probability: number): number {
  return cephes.ndtri(probability);
}

export function normalDensity(z: number): number {
  return Math.exp((-z * z) / 2) / Math.sqrt(2 * Math.PI);
}

/** Returns the two-sided p-value of Student's t: the probability of a value at least this far from 0. */
export function studentPValue(t: number, degrees: number): number {
  return cephes.incbet(degrees / 2, 0.5, degrees / (degrees + t * t));
}

/** Returns the critical value of Student's t for a two-sided test at significance level `alpha`. */
export function studentCritical(alpha: number, degrees: number): number {
  const point = cephes.incbi(degrees / 2, 0.5, alpha);
  return Math.sqrt((degrees * (1 - point)) / point);
}
