import { mean, variance } from '../moments.js';
import type { Predictions } from './estimator.js';
import type { Target } from './table.js';

/** A model's quality metrics. The first six are null for regression, and the other four are null for classification. */
export type Metrics = Record<
  'accuracy' | 'precision' | 'recall' | 'f1' | 'auc' | 'logLoss' | 'mae' | 'mse' | 'rmse' | 'r2',
  number | null
>;

const NULL_METRICS: Metrics = {
  accuracy: null,
  precision: null,
  recall: null,
  f1: null,
  auc: null,
  logLoss: null,
  mae: null,
  mse: null,
  rmse: null,
  r2: null,
};

/** Probabilities are raised to at least this in the log loss, because a forest can give a class a probability of 0. */
const MIN_PROBABILITY = 1e-15;

/** Returns each row's log loss, or its squared error for regression. Models are chosen by the mean of these. */
export function lossesOf({ classes, values }: Target, predictions: Predictions): Float64Array {
  return values.map((truth, row) =>
    classes === 0
      ? (truth - predictions[row]!) ** 2
      : -Math.log(Math.max(MIN_PROBABILITY, predictions[row * classes + truth]!)),
  );
}

/** Returns the metric that models are chosen by: log loss, or mean squared error for regression. */
export function lossOf({ logLoss, mse }: Metrics): number {
  return logLoss ?? mse!;
}

/**
 * Evaluates predictions against the true target. With two classes, precision, recall and F1 are those of class 1. With
 * more, they and the AUC are one-versus-rest averages, weighted by class size.
 */
export function metricsOf(target: Target, predictions: Predictions): Metrics {
  const { classes, values } = target;
  const loss = mean(lossesOf(target, predictions));
  if (classes === 0) {
    const targetVariance = variance(values);
    const mae = mean(values.map((truth, row) => Math.abs(truth - predictions[row]!)));
    return {
      ...NULL_METRICS,
      mae,
      mse: loss,
      rmse: Math.sqrt(loss),
      r2: targetVariance > 0 ? 1 - loss / targetVariance : null,
    };
  }

  const confusion = confusionOf(target, predictions);
  const byClass = confusion.map((row, label) => {
    const [hits, actual, predicted] = [row[label]!, sum(row), sum(confusion.map((each) => each[label]!))];
    const weight = classes === 2 ? label : actual / values.length;
    const auc =
      weight > 0
        ? aucOf(
            values.map((_, at) => predictions[at * classes + label]!),
            (at) => values[at] === label,
          )
        : 0;
    return {
      hits,
      weight,
      auc,
      precision: hits / predicted || 0,
      recall: hits / actual || 0,
      f1: (2 * hits) / (actual + predicted) || 0,
    };
  });
  const weighted = (name: 'precision' | 'recall' | 'f1' | 'auc'): number =>
    sum(byClass.map((each) => each.weight * (each[name] ?? 0)));
  return {
    ...NULL_METRICS,
    accuracy: sum(byClass.map(({ hits }) => hits)) / values.length,
    precision: weighted('precision'),
    recall: weighted('recall'),
    f1: weighted('f1'),
    auc: byClass.some(({ auc }) => auc === null) ? null : weighted('auc'),
    logLoss: loss,
  };
}

/** Returns the confusion matrix: row counts indexed by the true class, and then by the predicted class. */
export function confusionOf({ classes, values }: Target, predictions: Predictions): number[][] {
  const confusion = Array.from({ length: classes }, () => new Array<number>(classes).fill(0));
  values.forEach((truth, row) => confusion[truth]![mostLikelyClass(predictions, row, classes)]!++);
  return confusion;
}

/** Returns the class with the highest predicted probability for a row. */
export function mostLikelyClass(predictions: Predictions, row: number, classes: number): number {
  let best = 0;
  for (let label = 1; label < classes; label++)
    if (predictions[row * classes + label]! > predictions[row * classes + best]!) best = label;
  return best;
}

/**
 * Returns the area under the ROC curve: the probability that a positive row scores above a negative one, with ties
 * counting half. Null unless there are both positive and negative rows.
 */
export function aucOf(scores: Float64Array, isPositive: (row: number) => boolean): number | null {
  const positives = scores.filter((_, row) => isPositive(row)).sort();
  const negatives = scores.filter((_, row) => !isPositive(row)).sort();
  let [wins, below, notAbove] = [0, 0, 0];
  for (const score of positives) {
    while (below < negatives.length && negatives[below]! < score) below++;
    while (notAbove < negatives.length && negatives[notAbove]! <= score) notAbove++;
    wins += (below + notAbove) / 2;
  }
  return positives.length > 0 && negatives.length > 0 ? wins / positives.length / negatives.length : null;
}

/** Averages each metric over the folds in which it is not null. */
export function meanMetrics(folds: readonly Metrics[]): Metrics {
  const meanOf = (name: keyof Metrics): number | null => {
    const known = folds.flatMap((fold) => fold[name] ?? []);
    return known.length > 0 ? mean(known) : null;
  };
  return Object.fromEntries(
    Object.keys(NULL_METRICS).map((name) => [name, meanOf(name as keyof Metrics)]),
  ) as Metrics;
}

/** Returns `rows` predictions of a baseline without features: the training target's mean, or its class frequencies. */
export function baselinePredictions({ classes, values }: Target, rows: number): Predictions {
  if (classes === 0) return new Float64Array(rows).fill(mean(values));
  const classCounts = new Float64Array(classes);
  for (const label of values) classCounts[label]!++;
  return new Float64Array(rows * classes).map((_, at) => classCounts[at % classes]! / values.length);
}

/** Whether the mean of `losses` is below that of `others` by over two standard errors. Both are for the same rows. */
export function isClearlyLower(losses: Float64Array, others: Float64Array): boolean {
  const gains = others.map((other, row) => other - losses[row]!);
  return mean(gains) > 2 * Math.sqrt(variance(gains) / gains.length) + 1e-9 * mean(others);
}

function sum(values: number[]): number {
  return values.reduce((total, value) => total + value, 0);
}
