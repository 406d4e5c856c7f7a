import type { Bin } from './bins.js';
import type { Curve } from './curves.js';

// The mover-stayer model: some players never leave, and the rest leave at a constant rate. The share who are active is
// `floor + excess * exp(-rate * age)`.

const PRIOR = 0.2;
/** The rates that are tried, each as the number of the movers' mean lifetimes that fit into the observed days. */
const LIFETIMES = [1.2, 1.8, 2.5, 3.5, 5, 7, 10, 14, 20, 30];
const ITERATIONS = 6;

/** Fits the model at each of several rates, and leaves out a fit that has no stayers or no movers. */
export function fitMoverStayers(bins: readonly Bin[], lastDay: number): Curve[] {
  return LIFETIMES.flatMap((lifetimes) => fitAtRate(bins, lifetimes / lastDay) ?? []);
}

/** With the rate fixed the model is linear, and iteratively reweighted least squares maximises its Poisson likelihood. */
function fitAtRate(bins: readonly Bin[], rate: number): Curve | null {
  const moversAt = (age: number): number => Math.exp(-rate * age);
  let shares = bins.map(({ count, exposure }) => (count + 1) / exposure);
  for (let iteration = 1; ; iteration++) {
    let [sum, sumX, sumXX, sumY, sumXY] = [0, 0, 0, 0, 0];
    bins.forEach(({ age, count, exposure, weight }, index) => {
      const [x, y, precision] = [moversAt(age), count / exposure, (weight * exposure) / shares[index]!];
      sum += precision;
      sumX += precision * x;
      sumXX += precision * x * x;
      sumY += precision * y;
      sumXY += precision * x * y;
    });
    const centre = sumX / sum;
    const information = sumXX - centre * sumX;
    const excess = (sumXY - centre * sumY) / information;
    const floor = sumY / sum - excess * centre;
    if (!(floor > 0 && excess > 0)) return null;
    const shareAt = (age: number): number => floor + excess * moversAt(age);
    shares = bins.map(({ age }) => shareAt(age));
    if (iteration < ITERATIONS) continue;
    return {
      model: 'MOVER_STAYER',
      prior: PRIOR / LIFETIMES.length,
      parameters: { floor, excess, rate },
      logRateAt: (age) => Math.log(shareAt(age)),
      varianceAt: (age) =>
        Math.log1p((1 / sum + (moversAt(age) - centre) ** 2 / information) / shareAt(age) ** 2),
    };
  }
}
