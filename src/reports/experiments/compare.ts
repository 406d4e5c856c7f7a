import { differenceOf, meanOf, type Method } from '../../analytics/experiments/difference.js';
import {
  effectsOf,
  holm,
  sampleRatioPValue,
  type Effect,
  type TestSettings,
} from '../../analytics/experiments/inference.js';
import { addSums, NO_SUMS, type Sums } from '../../analytics/experiments/sums.js';
import type { Experiment, ExperimentMetric } from '../../entities/experiment.js';
import type { VariantSums } from './variant-sums.js';

export type Outcome = 'BETTER' | 'WORSE' | 'NOT_KNOWN_YET' | 'INCONCLUSIVE' | 'BROKEN_SPLIT';

/** What to conclude about one variant on one metric. */
export interface Verdict {
  outcome: Outcome;
  /** How many more counted players, in all variants together, would detect `assumedLift`. */
  morePlayers: number | null;
  assumedLift: number | null;
  summary: string;
}

/** One variant's result on one metric. The effects compare it with the control. */
export interface VariantResult {
  key: string;
  players: number;
  /** The variant's players whom the metric leaves out, such as those whose window is still open. */
  uncounted: number;
  mean: number | null;
  absolute: Effect | null;
  relative: Effect | null;
  /** Why an effect could not be computed, or null. */
  reason: string | null;
  /** Null for the control, and until `withVerdicts` fills it in. */
  verdict: Verdict | null;
}

export interface Comparison {
  players: number;
  sampleRatioPValue: number | null;
  metrics: { key: string; variants: VariantResult[] }[];
}

/**
 * Compares each variant with the control (the first variant) on every metric, among the players in `groups`. P-values get
 * Holm's correction across all of the comparisons. `unavailableReasons` says why some metrics have no sums.
 */
export function compareVariants(
  { variants, metrics }: Experiment,
  groups: readonly VariantSums[],
  settings: TestSettings,
  unavailableReasons: ReadonlyMap<ExperimentMetric, string>,
): Comparison {
  const arms = variants.map(({ key, weight }) => {
    const own = groups.filter(({ variant }) => variant === key);
    const sums = metrics.map((_, at) => own.map((group) => group.sums[at]!).reduce(addSums, NO_SUMS));
    return { key, weight, players: own.reduce((sum, { players }) => sum + players, 0), sums };
  });

  const results = metrics.map((metric, at) => {
    const method = methodOf(
      metric,
      arms.map(({ sums }) => sums[at]!),
    );
    const resultOf = ({ key, players, sums }: (typeof arms)[number], variantIndex: number): VariantResult => {
      const variantSums = sums[at]!;
      const summary = {
        key,
        players: variantSums.count,
        uncounted: players - variantSums.count,
        mean: meanOf(variantSums, method),
        verdict: null,
      };
      const difference =
        unavailableReasons.get(metric) ??
        (variantIndex === 0 ? null : differenceOf(arms[0]!.sums[at]!, variantSums, method));
      if (difference === null || typeof difference === 'string')
        return { ...summary, absolute: null, relative: null, reason: difference };
      const { absolute, relative } = effectsOf(difference, settings, metric.lowerIsBetter);
      return {
        ...summary,
        absolute,
        relative,
        reason: relative ? null : "Not enough data for a relative effect: the control's mean is 0.",
      };
    };
    return { key: metric.key, variants: arms.map(resultOf) };
  });

  const tested = results
    .flatMap((result) => result.variants)
    .filter(({ absolute }) => absolute?.pValue != null);
  holm(tested.map(({ absolute }) => absolute!.pValue!)).forEach((adjusted, index) => {
    const { absolute, relative } = tested[index]!;
    for (const effect of [absolute, relative]) if (effect) effect.adjustedPValue = adjusted;
  });
  return {
    players: arms.reduce((sum, { players }) => sum + players, 0),
    sampleRatioPValue: sampleRatioPValue(arms),
    metrics: results,
  };
}

/** Chooses whether a metric is tested as a ratio, a proportion or a mean, and whether CUPED adjusts it. */
export function methodOf(
  { ratio, convertedBy, retentionDay, property, cupedDays }: ExperimentMetric,
  arms: Sums[],
): Method {
  // A property is taken for a flag of 0 or 1 if its sum is a whole number that equals its sum of squares.
  const isFlag =
    property != null && arms.every(({ sum, squares }) => sum === squares && Number.isInteger(sum));
  return {
    kind: ratio ? 'RATIO' : (convertedBy ?? retentionDay) != null || isFlag ? 'PROPORTION' : 'MEAN',
    isAdjusted: cupedDays != null,
  };
}
