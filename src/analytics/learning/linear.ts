import { scoresToPredictions, outputCount, softmax, type Estimator, type Examples } from './estimator.js';
import { BLOCK_ROWS, LinearTerms } from './linear-terms.js';
import { dot, minimise, type Objective } from './minimise.js';
import { rangeForThread, type Team } from './team.js';

export interface LinearModel {
  /** For each output, the weight of each term: the intercept, then each numeric feature or category level in order. */
  weights: number[][];
}

/**
 * When the optimiser stops. Least squares can afford more precision, because its iterations are almost free once the Gram
 * matrix is built, while each iteration of logistic regression reads every row.
 */
const PRECISION = {
  squares: { tolerance: 1e-9, maxIterations: 2000 },
  logistic: { tolerance: 1e-5, maxIterations: 300 },
};

/**
 * Linear and logistic regression with an elastic net, as scikit-learn defines them: the mean loss, plus `strength` times
 * `l1Ratio * |w| + (1 - l1Ratio) * w² / 2` for each weight but the intercept.
 */
export const linear: Estimator<'strength' | 'l1Ratio', LinearModel> = {
  grid: { strength: [1e-4, 1e-2], l1Ratio: [0, 0.5, 1] },

  fit(examples, { strength, l1Ratio }, _seed, team) {
    const { classes } = examples.target;
    const terms = new LinearTerms(examples.features);
    const loss = (classes === 0 ? squaredLoss : logLoss)(examples, terms, team);
    const start = new Float64Array(outputCount(classes) * terms.count);
    const penalty = (fraction: number): Float64Array =>
      start.map((_, at) => (at % terms.count === 0 ? 0 : strength * fraction));
    const l2 = penalty(1 - l1Ratio);

    const penalised: Objective = (weights, gradient) => {
      const value = loss(weights, gradient);
      const l2Gradient = weights.map((weight, at) => weight * l2[at]!);
      l2Gradient.forEach((each, at) => (gradient[at]! += each));
      return value + dot(l2Gradient, weights) / 2;
    };
    const found = minimise(
      penalised,
      start,
      penalty(l1Ratio),
      PRECISION[classes === 0 ? 'squares' : 'logistic'],
    );
    return { weights: chunks(found, terms.count).map((weights) => [...weights]) };
  },

  merge: ([first]) => first!,

  predict({ weights }, { rows, features }, classes) {
    const terms = new LinearTerms(features);
    const scores = new Float64Array(rows * weights.length);
    const outputScores = new Float64Array(rows);
    weights.forEach((each, output) => {
      terms.score(Float64Array.from(each), 0, outputScores);
      for (let row = 0; row < rows; row++) scores[row * weights.length + output] = outputScores[row]!;
    });
    return scoresToPredictions(scores, classes);
  },
};

/** Builds the least-squares objective from the Gram matrix. Its value is half the mean squared error, less a constant. */
function squaredLoss({ rows, target }: Examples, terms: LinearTerms, team: Team): Objective {
  const gram = terms.gram(target.values, ...rangeForThread(rows, team));
  team.sum(gram);

  const gramRows = chunks(gram, terms.count + 1).map((row) => row.subarray(0, terms.count));
  const withTarget = gramRows.pop()!;
  return (weights, gradient) => {
    gramRows.forEach((row, term) => (gradient[term] = (dot(row, weights) - withTarget[term]!) / rows));
    return (dot(gradient, weights) - dot(withTarget, weights) / rows) / 2;
  };
}

/** Builds the objective of logistic regression: the mean log loss. Each thread of the team evaluates its own rows. */
function logLoss({ rows, target: { classes, values } }: Examples, terms: LinearTerms, team: Team): Objective {
  const [from, to] = rangeForThread(rows, team);
  const block = new Float64Array(outputCount(classes) * BLOCK_ROWS);

  return (weights, gradient) => {
    // The loss goes in an extra last element after the gradient, so that one sum across the threads covers both.
    const sums = new Float64Array(weights.length + 1);
    const [weightsOf, sumsOf] = [chunks(weights, terms.count), chunks(sums, terms.count)];
    for (let first = from; first < to; first += BLOCK_ROWS) {
      const labels = values.subarray(first, Math.min(to, first + BLOCK_ROWS));
      const scoresOf = chunks(block, BLOCK_ROWS).map((scores) => scores.subarray(0, labels.length));
      for (const [output, scores] of scoresOf.entries()) terms.score(weightsOf[output]!, first, scores);
      sums[weights.length]! +=
        classes === 2 ? toBinaryResiduals(block, labels) : toMulticlassResiduals(block, labels, classes);
      for (const [output, residuals] of scoresOf.entries())
        terms.addProducts(residuals, first, sumsOf[output]!);
    }
    team.sum(sums);
    gradient.forEach((_, at) => (gradient[at] = sums[at]! / rows));
    return sums[weights.length]! / rows;
  };
}

/** For two classes: replaces each score with its residual (probability minus label), and returns the summed log loss. */
function toBinaryResiduals(scores: Float64Array, labels: Float64Array): number {
  let loss = 0;
  // The loss needs the sum of log(1 + e^-|score|), which is taken as one logarithm of a product. Each factor is at most
  // 2, so a product over 1,024 rows that starts at 0.25 fits a double.
  let product = 0.25;
  for (let row = 0; row < labels.length; row++) {
    const score = scores[row]!;
    const size = Math.abs(score);
    const odds = 1 + Math.exp(-size);
    product *= odds;
    loss += (score + size) / 2 - labels[row]! * score;
    scores[row] = 0.5 + (score / (size + Number.MIN_VALUE)) * (1 / odds - 0.5) - labels[row]!;
  }
  return loss + Math.log(product) + Math.log(4);
}

/** Does the same as `toBinaryResiduals` for more classes. A class's score for a row is at `class * BLOCK_ROWS + row`. */
function toMulticlassResiduals(scores: Float64Array, labels: Float64Array, classes: number): number {
  let loss = 0;
  for (let row = 0; row < labels.length; row++) {
    softmax(scores, row, classes, BLOCK_ROWS);
    loss -= Math.log(scores[labels[row]! * BLOCK_ROWS + row]!--);
  }
  return loss;
}

/** Splits an array into consecutive views of `length` values, ignoring any remainder. */
function chunks(values: Float64Array, length: number): Float64Array[] {
  return Array.from({ length: Math.floor(values.length / length) }, (_, chunk) =>
    values.subarray(chunk * length, (chunk + 1) * length),
  );
}
