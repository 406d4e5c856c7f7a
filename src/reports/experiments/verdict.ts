import type { Effect, TestSettings } from '../../analytics/experiments/inference.js';
import { growthForPower } from '../../analytics/experiments/power.js';
import type { Experiment, ExperimentMetric } from '../../entities/experiment.js';
import { InputError } from '../../errors.js';
import type { Comparison, Outcome, VariantResult, Verdict } from './compare.js';

export const DEFAULT_SMALLEST_LIFT = 0.05;
const POWER = 0.8;

/** What a verdict depends on, besides the comparison itself. */
export interface Circumstances {
  experiment: Experiment;
  /** The metrics whose raw rows have expired. */
  expired: readonly ExperimentMetric[];
  settings: TestSettings & { smallestLift: number };
  isSplitBroken: boolean;
}

/** One metric's results, with the control's first. */
interface MetricTest extends Circumstances {
  metric: ExperimentMetric;
  variants: VariantResult[];
  /** The number of p-values that were corrected together. */
  comparisons: number;
}

export function checkSmallestLift(lift: number): void {
  if (!(lift >= 1e-4 && lift <= 100))
    throw new InputError(`smallestLift must be from 0.0001 to 100, but is ${lift}.`);
}

/** Gives each variant but the control a verdict on each metric. A Bayesian analysis gets none, as it has no p-values. */
export function withVerdicts(comparison: Comparison, circumstances: Circumstances): Comparison {
  if (circumstances.settings.analysis === 'BAYESIAN') return comparison;
  const comparisons = comparison.metrics
    .flatMap(({ variants }) => variants)
    .filter(({ absolute }) => absolute).length;
  const metrics = comparison.metrics.map(({ key, variants }, index) => {
    const test = {
      ...circumstances,
      metric: circumstances.experiment.metrics[index]!,
      variants,
      comparisons,
    };
    return {
      key,
      variants: variants.map((each, at) => (at === 0 ? each : { ...each, verdict: verdictOf(each, test) })),
    };
  });
  return { ...comparison, metrics };
}

function verdictOf(variant: VariantResult, test: MetricTest): Verdict {
  const { experiment, metric, variants, settings } = test;
  const { absolute, relative } = variant;
  const name = JSON.stringify(variant.key);
  const against = `${JSON.stringify(variants[0]!.key)} on ${JSON.stringify(metric.key)}`;
  const say = (outcome: Outcome, ...sentences: (string | null)[]): Verdict => ({
    outcome,
    morePlayers: null,
    assumedLift: null,
    summary: sentences.filter(Boolean).join(' '),
  });

  if (test.isSplitBroken)
    return say(
      'BROKEN_SPLIT',
      `${name} can't be compared with ${against}: the variants' sizes don't fit their weights.`,
      'Find the cause, and run a new experiment.',
    );
  if (absolute && absolute.adjustedPValue! < settings.alpha) {
    const isBetter = absolute.estimate < 0 === (metric.lowerIsBetter ?? false);
    const size = relative ? percent(Math.abs(relative.estimate)) : rounded(Math.abs(absolute.estimate));
    return say(
      isBetter ? 'BETTER' : 'WORSE',
      `${name} is ${isBetter ? 'better' : 'worse'} than ${against}: about ${size} ${absolute.estimate > 0 ? 'higher' : 'lower'}.`,
    );
  }

  if (test.expired.includes(metric))
    return say('INCONCLUSIVE', `${name} can't be compared with ${against}: its events have expired.`);
  if (experiment.stoppedAt)
    return say(
      'INCONCLUSIVE',
      `${name} showed no clear difference from ${against}.`,
      liftRange(relative) ?? variant.reason,
    );

  const unknown = `${name} shows no clear difference from ${against} yet.`;
  if (!absolute || !relative) return say('NOT_KNOWN_YET', unknown, variant.reason);
  // A difference within one standard error of 0 is mostly noise, and planning for it would ask for any number of players.
  const isNearZero = Math.abs(absolute.estimate) < absolute.standardError;
  const controlMean = Math.abs(variants[0]!.mean!);
  const assumedLift = isNearZero ? settings.smallestLift : Math.abs(absolute.estimate) / controlMean;
  const morePlayers = playersToDetect(assumedLift * controlMean, variant, test);
  if (!morePlayers) return say('NOT_KNOWN_YET', unknown, liftRange(relative));
  const goal = isNearZero
    ? `Detecting a change of ${percent(assumedLift)}`
    : `Confirming its ${percent(assumedLift)} ${absolute.estimate > 0 ? 'rise' : 'fall'}`;
  const plan = `${goal} would take about ${rounded(morePlayers)} more players.`;
  return { ...say('NOT_KNOWN_YET', unknown, plan), morePlayers, assumedLift };
}

/** Estimates how many more players all the variants need to detect a difference: 0 if they have enough, or null if no number would do. */
function playersToDetect(difference: number, variant: VariantResult, test: MetricTest): number | null {
  const { variants, settings, comparisons } = test;
  const growth = growthForPower(
    POWER,
    {
      difference,
      standardError: variant.absolute!.standardError,
      players: variants[0]!.players + variant.players,
    },
    { ...settings, comparisons },
  );
  if (growth === null) return null;
  const counted = variants.reduce((sum, { players }) => sum + players, 0);
  return Number(Math.max(0, Math.ceil((growth - 1) * counted)).toPrecision(2));
}

function liftRange(relative: Effect | null): string | null {
  if (!relative?.isBounded) return null;
  const [low, high] = [relative.interval.low, relative.interval.high].map(
    (lift) => `${lift < 0 ? '−' : '+'}${percent(Math.abs(lift))}`,
  ) as [string, string];
  return `The change is probably between ${low} and ${high}.`;
}

function percent(fraction: number): string {
  return `${rounded(100 * fraction)}%`;
}

function rounded(value: number): string {
  return value.toLocaleString('en', { maximumSignificantDigits: 2 });
}
