/** A count with the expected value `exposure * exp(intercept + slope * x)`. `weight` is 1 over its overdispersion. */
export interface Observation {
  x: number;
  count: number;
  exposure: number;
  weight: number;
}

/** A normal prior on a slope, which decides it where the counts don't. */
export interface SlopePrior {
  mean: number;
  deviation: number;
}

export interface Regression {
  intercept: number;
  slope: number;
  /** The variance of `intercept + slope * x` is the sum of these: the part from its level, and that from its slope. */
  levelVariance: number;
  slopeVarianceAt: (x: number) => number;
}

const MAX_ITERATIONS = 50;

/** Fits a log-linear Poisson model by Newton's method, with the intercept profiled out. Some count must be positive. */
export function poissonRegression(observations: readonly Observation[], prior: SlopePrior): Regression {
  let [total, totalX] = [0, 0];
  for (const { x, count, weight } of observations) {
    total += weight * count;
    totalX += weight * count * x;
  }
  const precision = prior.deviation ** -2;
  // The score falls as the slope rises, so each step narrows a bracket, which a step that overshoots is put back into.
  let [slope, below, above] = [0, -Infinity, Infinity];
  for (let iteration = 1; ; iteration++) {
    let [sum, sumX, sumXX] = [0, 0, 0];
    // The largest exponent is taken out, so that none overflows.
    const largest = Math.max(...observations.map(({ x }) => slope * x));
    for (const { x, exposure, weight } of observations) {
      const expected = weight * exposure * Math.exp(slope * x - largest);
      sum += expected;
      sumX += expected * x;
      sumXX += expected * x * x;
    }
    const centre = sumX / sum;
    const information = total * Math.max(0, sumXX / sum - centre ** 2) + precision;
    const step = (totalX - total * centre - precision * (slope - prior.mean)) / information;
    if (Math.abs(step) < 1e-8 || iteration === MAX_ITERATIONS) {
      const slopeVarianceAt = (x: number): number => (x - centre) ** 2 / information;
      return { intercept: Math.log(total / sum) - largest, slope, levelVariance: 1 / total, slopeVarianceAt };
    }
    if (step > 0) below = slope;
    else above = slope;
    const next = slope + Math.max(-1, Math.min(1, step));
    slope = below < next && next < above ? next : (below + above) / 2;
  }
}

/** Returns the Poisson deviance of a count from its expected value. */
export function deviance(count: number, expected: number): number {
  return 2 * (expected - count + (count > 0 ? count * Math.log(count / expected) : 0));
}
