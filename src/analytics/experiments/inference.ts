import type { Interval } from '../wilson.js';
import type { Difference } from './difference.js';
import {
  chiSquareTail,
  normalCdf,
  normalDensity,
  normalQuantile,
  studentCritical,
  studentPValue,
} from './distributions.js';
import { fiellerInterval, quotientError, type Quotient } from './fieller.js';

/** Stands for the infinite end of an interval, which neither JSON nor GraphQL can write. */
const UNBOUNDED = Number.MAX_VALUE;

export type Analysis = 'FIXED_HORIZON' | 'SEQUENTIAL' | 'BAYESIAN';

export interface TestSettings {
  analysis: Analysis;
  alpha: number;
  /** The number of players, in both variants together, at which the sequential interval is tightest. */
  tuning: number;
  /** The normal prior on the relative lift, for a Bayesian analysis. Without one, the prior is flat. */
  prior?: { mean: number; deviation: number } | null;
}

/** A treatment's estimated effect. A frequentist analysis fills in the p-values, and a Bayesian one the last three. */
export interface Effect {
  estimate: number;
  standardError: number;
  interval: Interval;
  /** Whether both ends of the interval are finite. */
  isBounded: boolean;
  pValue: number | null;
  /** The p-value after correction for multiple comparisons. It is left null here, for the caller to fill in. */
  adjustedPValue: number | null;
  chanceToWin: number | null;
  /** The expected loss from choosing the treatment. `expectedLossOfControl` is that from keeping the control. */
  expectedLoss: number | null;
  expectedLossOfControl: number | null;
}

/** The result of a frequentist or Bayesian test of a difference. */
type TestResult = Pick<Effect, 'pValue' | 'chanceToWin' | 'expectedLoss' | 'expectedLossOfControl'> & {
  /** The half-width of an interval, in standard errors. */
  critical: number;
};

/**
 * Tests a difference, and reports it both as an absolute effect and relative to the control's mean. Both come from one
 * test, so they can't disagree about significance. The relative effect is null if the control's mean is 0.
 */
export function effectsOf(
  difference: Difference,
  settings: TestSettings,
  lowerIsBetter = false,
): { absolute: Effect; relative: Effect | null } {
  const { analysis, alpha, prior } = settings;
  const lift = prior && difference.lift.denominator > 0 ? posterior(difference.lift, prior) : difference.lift;
  const [estimate, standardError] = [lift.numerator, Math.sqrt(lift.numeratorVariance)];
  const { critical, ...test } =
    analysis === 'BAYESIAN'
      ? bayesianTest(lowerIsBetter ? -estimate : estimate, standardError, alpha)
      : frequentistTest(estimate / standardError, difference, settings);
  const interval = { low: estimate - critical * standardError, high: estimate + critical * standardError };
  const absolute = { ...test, estimate, standardError, interval, isBounded: true, adjustedPValue: null };
  if (lift.denominator === 0) return { absolute, relative: null };

  const minLift = difference.isNonNegative ? -1 : -UNBOUNDED;
  const clamp = (value: number): number => Math.min(UNBOUNDED, Math.max(minLift, value));
  const relativeToControl = (loss: number | null): number | null =>
    loss === null ? null : loss / lift.denominator;
  const fieller = fiellerInterval(lift, critical);
  const [low, high] = [clamp(fieller.low), clamp(fieller.high)];
  return {
    absolute,
    relative: {
      ...absolute,
      estimate: clamp(estimate / lift.denominator),
      standardError: quotientError(lift),
      interval: { low, high },
      isBounded: low > -UNBOUNDED && high < UNBOUNDED,
      expectedLoss: relativeToControl(test.expectedLoss),
      expectedLossOfControl: relativeToControl(test.expectedLossOfControl),
    },
  };
}

/** Runs Welch's t-test for a fixed horizon, or else a sequential test, whose p-value is valid at any time. */
function frequentistTest(z: number, { degrees, players }: Difference, settings: TestSettings): TestResult {
  const none = { chanceToWin: null, expectedLoss: null, expectedLossOfControl: null };
  if (settings.analysis === 'FIXED_HORIZON')
    return { ...none, critical: studentCritical(settings.alpha, degrees), pValue: studentPValue(z, degrees) };
  const q = scaledSampleSize(players, settings);
  return {
    ...none,
    critical: sequentialCritical(players, settings),
    pValue: Math.min(1, Math.sqrt(q + 1) * Math.exp((-z * z * q) / (2 * (q + 1)))),
  };
}

/** Returns n·ρ² of the confidence sequence, with ρ chosen so that the interval is tightest at `tuning` players. */
function scaledSampleSize(
  players: number,
  { alpha, tuning }: Pick<TestSettings, 'alpha' | 'tuning'>,
): number {
  return (players * (-2 * Math.log(alpha) + Math.log(1 - 2 * Math.log(alpha)))) / tuning;
}

/**
 * Returns the half-width, in standard errors, of an asymptotic confidence sequence (Waudby-Smith and others). The
 * interval stays valid however often the results are looked at.
 */
export function sequentialCritical(
  players: number,
  settings: Pick<TestSettings, 'alpha' | 'tuning'>,
): number {
  const q = scaledSampleSize(players, settings);
  return Math.sqrt(((2 * (q + 1)) / q) * Math.log(Math.sqrt(q + 1) / settings.alpha));
}

/** Returns the normal posterior of a difference. The prior, on the relative lift, is scaled by the control's mean. */
function posterior(lift: Quotient, prior: NonNullable<TestSettings['prior']>): Quotient {
  const { numerator, numeratorVariance, denominator, denominatorVariance, covariance } = lift;
  const priorVariance = (prior.deviation * denominator) ** 2;
  const weightOfData = priorVariance / (priorVariance + numeratorVariance);
  return {
    numerator: weightOfData * numerator + (1 - weightOfData) * prior.mean * denominator,
    numeratorVariance: weightOfData * numeratorVariance,
    denominator,
    denominatorVariance: denominatorVariance - covariance ** 2 / (priorVariance + numeratorVariance),
    covariance: weightOfData * covariance,
  };
}

/**
 * Computes the chance to win and the expected losses from a normal posterior. `gain` is the difference, with its sign
 * set so that higher is better.
 */
function bayesianTest(gain: number, standardError: number, alpha: number): TestResult {
  const z = gain / standardError;
  const lossBelow = (point: number): number =>
    Math.max(0, standardError * (normalDensity(point) - point * normalCdf(-point)));
  return {
    critical: -normalQuantile(alpha / 2),
    pValue: null,
    chanceToWin: normalCdf(z),
    expectedLoss: lossBelow(z),
    expectedLossOfControl: lossBelow(-z),
  };
}

/** Adjusts a family of p-values by the Holm–Bonferroni step-down method, and returns them in their original order. */
export function holm(pValues: readonly number[]): number[] {
  const adjusted = [...pValues];
  let floor = 0;
  for (const [rank, index] of [...pValues.keys()].sort((a, b) => pValues[a]! - pValues[b]!).entries())
    adjusted[index] = floor = Math.min(1, Math.max(floor, (pValues.length - rank) * pValues[index]!));
  return adjusted;
}

/**
 * Tests for a sample ratio mismatch: returns the chi-square p-value of the variants' sizes against their weights.
 * Variants of weight 0 are left out. Null if there are no players, or fewer than two variants remain.
 */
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
