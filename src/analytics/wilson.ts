export interface Interval {
  low: number;
  high: number;
}

/** The 97.5th percentile of the standard normal distribution. */
const Z = 1.959963984540054;

/** Returns the 95% Wilson score interval of a proportion. Unlike the normal approximation, it works at 0% and 100%. */
export function wilsonInterval(successes: number, trials: number): Interval {
  const centre = successes + (Z * Z) / 2;
  const margin = Z * Math.sqrt((successes * (trials - successes)) / trials + (Z * Z) / 4);
  const scale = trials + Z * Z;
  return {
    low: successes === 0 ? 0 : (centre - margin) / scale,
    high: successes === trials ? 1 : (centre + margin) / scale,
  };
}
