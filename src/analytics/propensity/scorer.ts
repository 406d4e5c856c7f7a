import { sigmoid, type Predictions } from '../learning/estimator.js';
import { linear } from '../learning/linear.js';
import { predict, type Pipeline } from '../learning/pipeline.js';
import { SINGLE_THREAD } from '../learning/team.js';
import { signedLog } from '../preparation.js';

/** The parameters of Platt scaling, which calibrates a probability as `sigmoid(intercept + slope * logOdds)`. */
export interface Calibration {
  intercept: number;
  slope: number;
}

/** A fitted propensity model: a binary classifier, and the calibration of its probabilities. */
export interface Scorer {
  pipeline: Pipeline;
  calibration: Calibration;
}

/** Log-transforms a feature for a model. Counts and amounts have long tails, which a linear model can't fit otherwise. */
export function toModelInput(feature: Float32Array): Float32Array {
  return feature.map((value) => (Number.isFinite(value) ? signedLog(value) : NaN));
}

/** Returns each row's calibrated probability, from untransformed feature columns as `featureColumns` returns them. */
export function score({ pipeline, calibration }: Scorer, features: readonly Float32Array[]): Float64Array {
  return calibrate(calibration, predict(pipeline, features.map(toModelInput)));
}

/** Applies Platt scaling to two-class predictions, and returns each row's probability of the positive class. */
export function calibrate({ intercept, slope }: Calibration, predictions: Predictions): Float64Array {
  return logOdds(predictions).map((odds) => sigmoid(intercept + slope * odds));
}

/** Fits Platt scaling by logistic regression. The predictions must be for rows that their model was not fitted on. */
export function fitCalibration(predictions: Predictions, outcomes: Float64Array): Calibration {
  const features = [{ values: Float32Array.from(logOdds(predictions)), levels: 0 }];
  const examples = { rows: outcomes.length, features, target: { classes: 2, values: outcomes } };
  const [intercept, slope] = linear.fit(
    examples,
    { strength: 1 / outcomes.length, l1Ratio: 0 },
    0,
    SINGLE_THREAD,
  ).weights[0] as [number, number];
  // A model that learned only noise can get a negative slope. It then predicts the base rate, with a negligible slope.
  if (slope > 0) return { intercept, slope };
  const positives = outcomes.reduce((sum, outcome) => sum + outcome);
  return { intercept: Math.log(positives / (outcomes.length - positives)), slope: 1e-3 };
}

/** Added to both probabilities to keep the log odds finite, because a forest can predict exactly 0 or 1. */
const SMOOTHING = 1e-4;

function logOdds(predictions: Predictions): Float64Array {
  return new Float64Array(predictions.length / 2).map((_, row) =>
    Math.log((predictions[2 * row + 1]! + SMOOTHING) / (predictions[2 * row]! + SMOOTHING)),
  );
}
