import cephes from 'cephes';

await cephes.compiled;

/** The chance of a chi-square at least this large. */
export function chiSquareTail(value: number, degrees: number): number {
  try {
    return cephes.igamc(degrees / 2, value / 2);
  } catch (error) {
    if (String(error).includes('underflow')) return 0;
    throw error;
  }
}

/** By way of the chi-square's tail, which stays exact where the library's own normal gives 0. */
export function normalBelow(z: number): number {
  const tail = chiSquareTail(z * z, 1) / 2;
  return z < 0 ? tail : 1 - tail;
}

export function normalQuantile(share: number): number {
  return cephes.ndtri(share);
}

export function normalDensity(z: number): number {
  return Math.exp((-z * z) / 2) / Math.sqrt(2 * Math.PI);
}

/** The chance of a Student's t at least this far from 0, on either side. */
export function studentTails(t: number, degrees: number): number {
  return cephes.incbet(degrees / 2, 0.5, degrees / (degrees + t * t));
}

/** The t for which `studentTails` is `alpha`. */
export function studentCritical(alpha: number, degrees: number): number {
  const point = cephes.incbi(degrees / 2, 0.5, alpha);
  return Math.sqrt((degrees * (1 - point)) / point);
}
