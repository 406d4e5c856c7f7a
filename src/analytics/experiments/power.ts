import { normalBelow, normalQuantile } from './distributions.js';
import { sequentialCritical, type TestSettings } from './inference.js';

const MAX_PLAYERS = 1e12;

/** An even split, and a test of the absolute difference. */
export interface Plan extends Pick<TestSettings, 'analysis' | 'alpha' | 'tuning'> {
  mean: number;
  /** Null for a proportion. */
  deviation: number | null;
  /** Relative. */
  lift: number;
  /** The first step of Holm's correction divides alpha among them. */
  comparisons: number;
}

/** By the normal approximation. For a sequential test it is the power of the last look alone, so a little less than the truth. */
export function powerAt(playersPerVariant: number, plan: Plan): number {
  const { mean, deviation, lift } = plan;
  const varianceAt = (value: number): number => (deviation === null ? value * (1 - value) : deviation ** 2);
  const z =
    Math.abs(mean * lift) / Math.sqrt((varianceAt(mean) + varianceAt(mean * (1 + lift))) / playersPerVariant);
  const alpha = plan.alpha / plan.comparisons;
  const critical =
    plan.analysis === 'SEQUENTIAL'
      ? sequentialCritical(2 * playersPerVariant, { ...plan, alpha })
      : -normalQuantile(alpha / 2);
  return normalBelow(z - critical) + normalBelow(-z - critical);
}

/** The fewest players in each variant that give a power. Null if `MAX_PLAYERS` don't. */
export function playersFor(power: number, plan: Plan): number | null {
  if (powerAt(MAX_PLAYERS, plan) < power) return null;
  let [tooFew, enough] = [1, MAX_PLAYERS];
  while (enough - tooFew > 1) {
    const middle = Math.floor((tooFew + enough) / 2);
    if (powerAt(middle, plan) < power) tooFew = middle;
    else enough = middle;
  }
  return enough;
}
