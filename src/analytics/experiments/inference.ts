import type { Difference, Estimate } from './difference.js';
import {
  chiSquareTail,
  normalBelow,
  normalDensity,
  normalQuantile,
  studentCritical,
  studentTails,
} from './distributions.js';

export type Analysis = 'FIXED_HORIZON' | 'SEQUENTIAL' | 'BAYESIAN';

export interface TestSettings {
  analysis: Analysis;
  alpha: number;
  /** The number of players, in both variants together, at which the sequential interval is tightest. */
  tuning: number;
  /** On the relative lift. */
  prior?: { mean: number; deviation: number } | null;
}

export interface Effect {
  estimate: number;
  standardError: number;
  interval: { low: number; high: number };
  pValue: number | null;
  adjustedPValue: number | null;
  chanceToWin: number | null;
  /** Of choosing the treatment, and of keeping the control. */
  expectedLoss: number | null;
  expectedLossOfControl: number | null;
}

export function effectOf(
  difference: Difference,
  scale: 'absolute' | 'relative',
  settings: TestSettings,
  lowerIsBetter = false,
): Effect | null {
  const estimate = difference[scale];
  if (!estimate) return null;
  const { analysis, alpha, prior } = settings;
  if (analysis === 'BAYESIAN') {
    const unit = scale === 'absolute' ? Math.abs(difference.controlMean) : 1;
    const scaled =
      prior && unit > 0 ? { value: prior.mean * unit, standardError: prior.deviation * unit } : undefined;
    return bayesian(estimate, scaled, alpha, lowerIsBetter ? -1 : 1);
  }
  const z = estimate.value / estimate.standardError;
  if (analysis === 'FIXED_HORIZON')
    return {
      ...around(estimate, studentCritical(alpha, difference.degrees)),
      pValue: studentTails(z, difference.degrees),
    };

  const q = information(difference.players, settings);
  return {
    ...around(estimate, sequentialCritical(difference.players, settings)),
    pValue: Math.min(1, Math.sqrt(q + 1) * Math.exp((-z * z * q) / (2 * (q + 1)))),
  };
}

function information(players: number, { alpha, tuning }: Pick<TestSettings, 'alpha' | 'tuning'>): number {
  return (players * (-2 * Math.log(alpha) + Math.log(1 - 2 * Math.log(alpha)))) / tuning;
}

/** The half-width, in standard errors, of an asymptotic confidence sequence (Waudby-Smith and others), which holds at every look at once. */
export function sequentialCritical(
  players: number,
  settings: Pick<TestSettings, 'alpha' | 'tuning'>,
): number {
  const q = information(players, settings);
  return Math.sqrt(((2 * (q + 1)) / q) * Math.log(Math.sqrt(q + 1) / settings.alpha));
}

function around({ value, standardError }: Estimate, errors: number): Effect {
  const interval = { low: value - errors * standardError, high: value + errors * standardError };
  return {
    estimate: value,
    standardError,
    interval,
    pValue: null,
    adjustedPValue: null,
    chanceToWin: null,
    expectedLoss: null,
    expectedLossOfControl: null,
  };
}

function bayesian(seen: Estimate, prior: Estimate | undefined, alpha: number, goodSign: number): Effect {
  const [weight, priorWeight] = [seen.standardError ** -2, prior ? prior.standardError ** -2 : 0];
  const value = (weight * seen.value + priorWeight * (prior?.value ?? 0)) / (weight + priorWeight);
  const standardError = (weight + priorWeight) ** -0.5;
  const z = (goodSign * value) / standardError;
  const lossBelow = (point: number): number =>
    Math.max(0, standardError * (normalDensity(point) - point * normalBelow(-point)));
  return {
    ...around({ value, standardError }, -normalQuantile(alpha / 2)),
    chanceToWin: normalBelow(z),
    expectedLoss: lossBelow(z),
    expectedLossOfControl: lossBelow(-z),
  };
}

/** Holm's step-down correction of a family of p-values. */
export function holm(pValues: readonly number[]): number[] {
  const adjusted = [...pValues];
  let floor = 0;
  for (const [rank, place] of [...pValues.keys()].sort((a, b) => pValues[a]! - pValues[b]!).entries())
    adjusted[place] = floor = Math.min(1, Math.max(floor, (pValues.length - rank) * pValues[place]!));
  return adjusted;
}

/** The chance of a split at least this far from its weights. Variants of no weight are left out. Null without players. */
export function sampleRatioPValue(variants: readonly { players: number; weight: number }[]): number | null {
  const weighted = variants.filter(({ weight }) => weight > 0);
  const [players, weights] = (['players', 'weight'] as const).map((name) =>
    weighted.reduce((sum, each) => sum + each[name], 0),
  ) as [number, number];
  if (players === 0 || weighted.length < 2) return null;
  const statistic = weighted.reduce((sum, each) => {
    const expected = (players * each.weight) / weights;
    return sum + (each.players - expected) ** 2 / expected;
  }, 0);
  return chiSquareTail(statistic, weighted.length - 1);
}
