import { normalCdf, normalQuantile } from './distributions.js';
import { sequentialCritical, type TestSettings } from './inference.js';

const MAX_PLAYERS = 1e12;

/** The inputs of a power analysis. It assumes an even split, and a test of the absolute difference. */
export interface PowerPlan extends Pick<TestSettings, 'analysis' | 'alpha' | 'tuning'> {
  /** The metric's expected mean in the control. */
  mean: number;
  /** The metric's standard deviation. Null for a proportion, whose variance follows from its mean. */
  deviation: number | null;
  /** The relative lift to detect: 0.05 is 5% of the mean. */
  lift: number;
  /** The number of comparisons. Alpha is divided by it, as in the first step of Holm's correction. */
  comparisons: number;
}

/**
 * Returns the statistical power at a sample size, by the normal approximation. For a sequential test it counts only the
 * last look, so it is a slight underestimate.
 */
export function powerAt(playersPerVariant: number, plan: PowerPlan): number {
  const { mean, deviation, lift } = plan;
  const varianceAt = (value: number): number => (deviation === null ? value * (1 - value) : deviation ** 2);
  const z =
    Math.abs(mean * lift) / Math.sqrt((varianceAt(mean) + varianceAt(mean * (1 + lift))) / playersPerVariant);
  const alpha = plan.alpha / plan.comparisons;
  const critical =
    plan.analysis === 'SEQUENTIAL'
      ? sequentialCritical(2 * playersPerVariant, { ...plan, alpha })
      : -normalQuantile(alpha / 2);
  return normalCdf(z - critical) + normalCdf(-z - critical);
}

/**
 * Returns how many times its present size a comparison must be to detect a true `difference` with this power, if its
 * variances and its split stay as they are. `players` counts both variants. Null if no number of players is enough.
 */
export function growthForPower(
  power: number,
  { difference, standardError, players }: Record<'difference' | 'standardError' | 'players', number>,
  test: Omit<PowerPlan, 'mean' | 'deviation' | 'lift'>,
): number | null {
  // An even split with this deviation has the same standard error, whatever the real split, cap or CUPED adjustment.
  const deviation = (standardError * Math.sqrt(players)) / 2;
  const perVariant = playersForPower(power, { ...test, mean: difference, lift: 1, deviation });
  return perVariant && (2 * perVariant) / players;
}

/** Finds by bisection the fewest players per variant that give this power. Null if `MAX_PLAYERS` are not enough. */
export function playersForPower(power: number, plan: PowerPlan): number | null {
  if (powerAt(MAX_PLAYERS, plan) < power) return null;
  let [tooFew, enough] = [1, MAX_PLAYERS];
  while (enough - tooFew > 1) {
    const middle = Math.floor((tooFew + enough) / 2);
    if (powerAt(middle, plan) < power) tooFew = middle;
    else enough = middle;
  }
  return enough;
}
