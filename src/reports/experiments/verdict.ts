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
  const against = `than ${variants[0]!.key} on ${metric.key}`;
  const question = `whether ${variant.key} is better or worse ${against}`;
  const say = (outcome: Outcome, ...sentences: (string | null)[]): Verdict => ({
    outcome,
    morePlayers: null,
    assumedLift: null,
    summary: sentences.filter(Boolean).join(' '),
  });

  if (test.isSplitBroken)
    return say(
      'BROKEN_SPLIT',
      `There is no telling ${question}: the variants' sizes don't fit their weights, and more players won't mend that.`,
      'Find the fault in assignment or logging, and run a new experiment.',
    );
  if (absolute && absolute.adjustedPValue! < settings.alpha) {
    const isBetter = absolute.estimate < 0 === (metric.lowerIsBetter ?? false);
    const size = relative ? percent(Math.abs(relative.estimate)) : rounded(Math.abs(absolute.estimate));
    return say(
      isBetter ? 'BETTER' : 'WORSE',
      `${variant.key} is ${isBetter ? 'better' : 'worse'} ${against}: about ${size} ${absolute.estimate > 0 ? 'higher' : 'lower'}.`,
    );
  }

  const hasWindow = (metric.windowDays ?? metric.retentionDay) != null;
  const waiting = hasWindow ? variants.reduce((sum, { uncounted }) => sum + uncounted, 0) : 0;
  const pending =
    waiting > 0 ? `Players who are in the experiment but don't count yet: ${rounded(waiting, 15)}.` : null;
  if (test.expired.includes(metric))
    return say('INCONCLUSIVE', `It can't be told ${question}.`, variant.reason);
  if (experiment.stoppedAt)
    return say(
      'INCONCLUSIVE',
      `The experiment stopped without showing ${question}.`,
      liftRange(relative),
      pending,
    );

  const unknown = `It is not known yet ${question}.`;
  if (!absolute || !relative) return say('NOT_KNOWN_YET', unknown, variant.reason, pending);
  // A difference within one standard error of 0 is mostly noise, and planning for it would ask for any number of players.
  const isNearZero = Math.abs(absolute.estimate) < absolute.standardError;
  const controlMean = Math.abs(variants[0]!.mean!);
  const assumedLift = isNearZero ? settings.smallestLift : Math.abs(absolute.estimate) / controlMean;
  const morePlayers = playersToDetect(assumedLift * controlMean, variant, test);
  if (morePlayers === null) return say('NOT_KNOWN_YET', unknown, liftRange(relative), pending);
  if (morePlayers === 0)
    return say(
      'NOT_KNOWN_YET',
      unknown,
      `There are enough players to detect a change of ${percent(assumedLift)}, so any difference is probably smaller.`,
      liftRange(relative),
    );
  const need = `roughly ${rounded(morePlayers)} more players`;
  const plan = isNearZero
    ? `They are too close to tell apart, and detecting a change of ${percent(assumedLift)} would take ${need}.`
    : `If it really is ${percent(assumedLift)} ${absolute.estimate > 0 ? 'higher' : 'lower'}, as it looks so far, showing that would take ${need}.`;
  return { ...say('NOT_KNOWN_YET', unknown, plan, pending), morePlayers, assumedLift };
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

function rounded(value: number, maximumSignificantDigits = 2): string {
  return value.toLocaleString('en', { maximumSignificantDigits });
}
