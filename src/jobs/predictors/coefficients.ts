import { levelsOf } from '../../analytics/learning/encoding.js';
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

    const featureCoefficients = codings.flatMap((encoding, index): Coefficient[] => {
      const { name: feature, names } = features[index]!;
      const featureWeights = weights.slice(term, (term += levelsOf(encoding) || 1));
      if (encoding.kind === 'SCALED') {
        const value = (featureWeights[0]! * target.deviation) / encoding.deviation;
        intercept.value -= value * encoding.mean;
        return [{ feature, level: null, class: label, value, standardised: featureWeights[0]! }];
      }
      const levels =
        encoding.kind === 'ONE_HOT'
          ? encoding.codes.map((code) => names?.get(code) ?? '')
          : featureWeights.map((_, bucket) => `bucket ${bucket}`);
      return levels.map((level, at) => ({
        feature,
        level,
        class: label,
        value: featureWeights[at]! * target.deviation,
        standardised: featureWeights[at]!,
      }));
    });
    return [intercept, ...featureCoefficients];
  });
}
