import type { Target } from './table.js';
import type { Team } from './team.js';

export interface Feature {
  /** Each row's standardised number, or its category's level. A level stands for a one-hot encoding, in less memory. */
  values: Float32Array;
  /** The number of levels of a categorical feature, or 0 for a numeric one. */
  levels: number;
}

/** The encoded features of some rows, stored by column. */
export interface DesignMatrix {
  rows: number;
  features: Feature[];
}

/** Training examples: encoded features and their target. A numeric target is standardised to mean 0 and deviation 1. */
export interface Examples extends DesignMatrix {
  target: Target;
}

/** For regression, one number per row. For classification, each row's class probabilities, at `row * classes + class`. */
export type Predictions = Float64Array;

/** The interface of every learning algorithm. A model is plain JSON, and the same seed always gives the same model. */
export interface Estimator<Setting extends string, Model> {
  /** The values of each hyperparameter that a grid search tries by default. */
  grid: Record<Setting, number[]>;
  /** Fits a model, or this thread's part of one. Every thread of the team calls it with the same examples and settings. */
  fit(examples: Examples, settings: Record<Setting, number>, seed: number, team: Team): Model;
  /** Combines the results of the threads' `fit` calls, given in rank order, into one model. */
  merge(parts: Model[]): Model;
  /** Predicts every row. `classes` is the number of classes, or 0 for regression. */
  predict(model: Model, design: DesignMatrix, classes: number): Predictions;
}

/** Returns how many raw scores a model gives each row: one per class, but only one for regression or two classes. */
export function outputCount(classes: number): number {
  return classes > 2 ? classes : 1;
}

/** Converts raw scores to predictions, by sigmoid or softmax, or unchanged for regression. It may overwrite `scores`. */
export function scoresToPredictions(scores: Float64Array, classes: number): Predictions {
  if (classes === 2) return binaryPredictions(scores.map(sigmoid));
  if (classes > 2) for (let at = 0; at < scores.length; at += classes) softmax(scores, at, classes, 1);
  return scores;
}

/** Expands each row's probability of the second class into the probabilities of both classes. */
export function binaryPredictions(second: Float64Array): Predictions {
  const both = new Float64Array(2 * second.length);
  for (let row = 0; row < second.length; row++) both[2 * row] = 1 - (both[2 * row + 1] = second[row]!);
  return both;
}

export function sigmoid(score: number): number {
  return 1 / (1 + Math.exp(-score));
}

/** Turns one row's scores into probabilities, in place. The scores begin at index `first`, and are `stride` apart. */
export function softmax(scores: Float64Array, first: number, classes: number, stride: number): void {
  const end = first + classes * stride;
  let highest = -Infinity;
  let total = 0;
  for (let at = first; at < end; at += stride) highest = Math.max(highest, scores[at]!);
  for (let at = first; at < end; at += stride) total += scores[at] = Math.exp(scores[at]! - highest);
  for (let at = first; at < end; at += stride) scores[at]! /= total;
}
