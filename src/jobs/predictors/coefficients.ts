import { levelsOf } from '../../analytics/learning/coding.js';
import type { LinearModel } from '../../analytics/learning/linear.js';
import type { Pipeline } from '../../analytics/learning/pipeline.js';
import type { Coefficient } from '../../store/models/predictors.js';

/**
 * Lists a linear model's weights by feature, category level and class, both standardised and in the original units of
 * the features and the target. Returns null for any other algorithm.
 */
export function coefficientsOf(
  { algorithm, model, codings, target }: Pipeline,
  features: readonly { name: string; names?: Map<number, string> }[],
  classes: readonly string[] | null,
): Coefficient[] | null {
  if (algorithm !== 'LINEAR') return null;
  return (model as LinearModel).weights.flatMap((weights, output) => {
    const label = classes?.[classes.length === 2 ? 1 : output] ?? null;
    const intercept = {
      feature: null,
      level: null,
      class: label,
      value: target.mean + weights[0]! * target.deviation,
      standardised: weights[0]!,
    };
    let term = 1;

    const others = codings.flatMap((coding, place): Coefficient[] => {
      const { name: feature, names } = features[place]!;
      const own = weights.slice(term, (term += levelsOf(coding) || 1));
      if (coding.kind === 'SCALED') {
        const value = (own[0]! * target.deviation) / coding.deviation;
        intercept.value -= value * coding.mean;
        return [{ feature, level: null, class: label, value, standardised: own[0]! }];
      }
      const levels =
        coding.kind === 'ONE_HOT'
          ? coding.codes.map((code) => names?.get(code) ?? '')
          : own.map((_, bucket) => `bucket ${bucket}`);
      return levels.map((level, at) => ({
        feature,
        level,
        class: label,
        value: own[at]! * target.deviation,
        standardised: own[at]!,
      }));
    });
    return [intercept, ...others];
  });
}
