import type { Predictions } from '../../analytics/learning/estimator.js';
import {
  confusionOf,
  isClearlyLower,
  lossesOf,
  metricsOf,
  type Metrics,
} from '../../analytics/learning/metrics.js';
import type { Target } from '../../analytics/learning/table.js';
import type { PredictorDetails } from '../../store/models/predictors.js';

/** A model whose error is at most this fraction of the baseline's is taken to have a leak of the target. */
const SUSPICIOUS_ERROR_RATIO = 0.001;

export type Evaluation = Pick<PredictorDetails, 'verdict' | 'baseline' | 'confusionMatrix'> & {
  metrics: Metrics;
  warning?: string;
};

/**
 * Computes a model's metrics on the test rows, compares them with the baseline's, and gives a verdict. `topFeatures` are
 * the features that the model relies on most, which the warning names if the model is too good to be true.
 */
export function evaluatePredictor(
  test: Target,
  predictions: Predictions,
  baselinePredictions: Predictions,
  classes: string[] | null,
  topFeatures: string[],
): Evaluation {
  const [metrics, baseline] = [metricsOf(test, predictions), metricsOf(test, baselinePredictions)];
  const confusionMatrix = classes && confusionOf(test, predictions);
  const scores = { metrics, baseline, confusionMatrix };
  const predictedClasses = classes?.filter((_, label) => confusionMatrix!.some((row) => row[label]! > 0));

  if (predictedClasses?.length === 1) {
    const rankingNote =
      (metrics.auc ?? 0) > 0.6
        ? ` Its probabilities still rank rows, with an AUC of ${metrics.auc!.toFixed(2)}.`
        : '';
    const warning = `The model is no better than the baseline: it predicts ${predictedClasses[0]!} for every row.${rankingNote}`;
    return { ...scores, verdict: 'NO_BETTER_THAN_BASELINE', warning };
  }
  const errorOf = ({ accuracy, mse }: Metrics): number => mse ?? 1 - accuracy!;
  if (errorOf(baseline) > 0 && errorOf(metrics) <= SUSPICIOUS_ERROR_RATIO * errorOf(baseline)) {
    const warning = `The model is too good to be true: together, its features give the target away. Look at ${topFeatures.join(', ')}.`;
    return { ...scores, verdict: 'TOO_GOOD_TO_BE_TRUE', warning };
  }
  if (!isClearlyLower(lossesOf(test, predictions), lossesOf(test, baselinePredictions))) {
    const warning = `The model is no better than the baseline, which predicts ${classes ? "each class's share" : 'the mean'} for every row.`;
    return { ...scores, verdict: 'NO_BETTER_THAN_BASELINE', warning };
  }
  return { ...scores, verdict: 'USEFUL' };
}
