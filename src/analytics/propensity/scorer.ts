import { sigmoid, type Predictions } from '../learning/estimator.js';
import { linear } from '../learning/linear.js';
import { predict, type Pipeline } from '../learning/pipeline.js';
import { ALONE } from '../learning/team.js';
import { signedLog } from '../preparation.js';

/** Platt's: a line through the log odds. */
export interface Calibration {
  intercept: number;
  slope: number;
}

export interface Scorer {
  pipeline: Pipeline;
  calibration: Calibration;
}

/** Counts and amounts have long tails, which would leave a linear model nothing to work with. */
export function asInput(feature: Float32Array): Float32Array {
  return feature.map((value) => (Number.isFinite(value) ? signedLog(value) : NaN));
}

/** Each row's probability, from features as `applyDescriptors` gives them. */
export function score({ pipeline, calibration }: Scorer, features: readonly Float32Array[]): Float64Array {
  return calibrate(calibration, predict(pipeline, features.map(asInput)));
}

export function calibrate({ intercept, slope }: Calibration, predictions: Predictions): Float64Array {
  return logOdds(predictions).map((odds) => sigmoid(intercept + slope * odds));
}

/** From predictions for rows that their model was not fitted on. */
export function fitCalibration(predictions: Predictions, outcomes: Float64Array): Calibration {
  const features = [{ values: Float32Array.from(logOdds(predictions)), levels: 0 }];
  const examples = { rows: outcomes.length, features, target: { classes: 2, values: outcomes } };
  const [intercept, slope] = linear.fit(examples, { strength: 1 / outcomes.length, l1Ratio: 0 }, 0, ALONE)
    .weights[0] as [number, number];
  // A model of noise can come out reversed, and then deserves no slope at all.
  if (slope > 0) return { intercept, slope };
  const positives = outcomes.reduce((sum, outcome) => sum + outcome);
  return { intercept: Math.log(positives / (outcomes.length - positives)), slope: 1e-3 };
}

/** A forest can be certain, and no outcome is. */
const SUREST = 1e-4;

function logOdds(predictions: Predictions): Float64Array {
  return new Float64Array(predictions.length / 2).map((_, row) =>
    Math.log((predictions[2 * row + 1]! + SUREST) / (predictions[2 * row]! + SUREST)),
  );
}
