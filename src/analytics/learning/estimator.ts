import type { Target } from './table.js';
import type { Team } from './team.js';

export interface Feature {
  /** Scaled numbers, or for a category its level. That stands for a one-hot coding, without the memory of one. */
  values: Float32Array;
  /** 0 for a number. */
  levels: number;
}

export interface Design {
  rows: number;
  features: Feature[];
}

/** A number to predict has been scaled to a mean of 0 and a deviation of 1. */
export interface Examples extends Design {
  target: Target;
}

/** For each row, the number, or the probability of each class. */
export type Predictions = Float64Array;

/** What every algorithm is. A model is plain JSON, and the same seed gives the same one. */
export interface Estimator<Setting extends string, Model> {
  /** The values of each setting that are searched by default. */
  grid: Record<Setting, number[]>;
  /** Every member of the team calls it with the same arguments. */
  fit(examples: Examples, settings: Record<Setting, number>, seed: number, team: Team): Model;
  /** Makes one model of the members', in order of rank. */
  merge(parts: Model[]): Model;
  predict(model: Model, design: Design, classes: number): Predictions;
}

/** How many scores a row has: two classes need only one. */
export function outputsOf(classes: number): number {
  return classes > 2 ? classes : 1;
}

/** From scores that are log odds, or for a number the number itself. It may overwrite them. */
export function fromScores(scores: Float64Array, classes: number): Predictions {
  if (classes === 2) return bothClasses(scores.map(sigmoid));
  if (classes > 2) for (let at = 0; at < scores.length; at += classes) softmax(scores, at, classes, 1);
  return scores;
}

export function bothClasses(second: Float64Array): Predictions {
  const both = new Float64Array(2 * second.length);
  for (let row = 0; row < second.length; row++) both[2 * row] = 1 - (both[2 * row + 1] = second[row]!);
  return both;
}

export function sigmoid(score: number): number {
  return 1 / (1 + Math.exp(-score));
}

/** Turns one row's scores, which are `stride` apart, into probabilities. */
export function softmax(scores: Float64Array, first: number, classes: number, stride: number): void {
  const end = first + classes * stride;
  let highest = -Infinity;
  let total = 0;
  for (let at = first; at < end; at += stride) highest = Math.max(highest, scores[at]!);
  for (let at = first; at < end; at += stride) total += scores[at] = Math.exp(scores[at]! - highest);
  for (let at = first; at < end; at += stride) scores[at]! /= total;
}
