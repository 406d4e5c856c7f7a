import { mean, variance } from '../moments.js';
import type { Predictions } from './estimator.js';
import type { Target } from './table.js';

/** The first six are null for a number, and the rest for classes. */
export type Metrics = Record<
  'accuracy' | 'precision' | 'recall' | 'f1' | 'auc' | 'logLoss' | 'mae' | 'mse' | 'rmse' | 'r2',
  number | null
>;

const NONE: Metrics = {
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

/** A forest can give a class no chance at all. */
const LEAST_PROBABILITY = 1e-15;

/** Each row's log loss, or squared error. Models are chosen by its mean. */
export function lossesOf({ classes, values }: Target, predictions: Predictions): Float64Array {
  return values.map((truth, row) =>
    classes === 0
      ? (truth - predictions[row]!) ** 2
      : -Math.log(Math.max(LEAST_PROBABILITY, predictions[row * classes + truth]!)),
  );
}

export function lossOf({ logLoss, mse }: Metrics): number {
  return logLoss ?? mse!;
}

/** With two classes, precision, recall and F1 are the second's. With more, they and AUC are weighted by class size. */
export function metricsOf(target: Target, predictions: Predictions): Metrics {
  const { classes, values } = target;
  const loss = mean(lossesOf(target, predictions));
  if (classes === 0) {
    const spread = variance(values);
    const mae = mean(values.map((truth, row) => Math.abs(truth - predictions[row]!)));
    return { ...NONE, mae, mse: loss, rmse: Math.sqrt(loss), r2: spread > 0 ? 1 - loss / spread : null };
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
    ...NONE,
    accuracy: sum(byClass.map(({ hits }) => hits)) / values.length,
    precision: weighted('precision'),
    recall: weighted('recall'),
    f1: weighted('f1'),
    auc: byClass.some(({ auc }) => auc === null) ? null : weighted('auc'),
    logLoss: loss,
  };
}

/** Rows by their true class, and then by the likeliest. */
export function confusionOf({ classes, values }: Target, predictions: Predictions): number[][] {
  const confusion = Array.from({ length: classes }, () => new Array<number>(classes).fill(0));
  values.forEach((truth, row) => confusion[truth]![likeliest(predictions, row, classes)]!++);
  return confusion;
}

export function likeliest(predictions: Predictions, row: number, classes: number): number {
  let best = 0;
  for (let label = 1; label < classes; label++)
    if (predictions[row * classes + label]! > predictions[row * classes + best]!) best = label;
  return best;
}

/** The chance that a positive row scores above a negative one, with ties as half. Null without both. */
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

/** Each metric's mean over the folds that have it. */
export function meanMetrics(folds: readonly Metrics[]): Metrics {
  const meanOf = (name: keyof Metrics): number | null => {
    const known = folds.flatMap((fold) => fold[name] ?? []);
    return known.length > 0 ? mean(known) : null;
  };
  return Object.fromEntries(
    Object.keys(NONE).map((name) => [name, meanOf(name as keyof Metrics)]),
  ) as Metrics;
}

/** What is predicted for every row without any feature: the training rows' mean, or their share of each class. */
export function baselinePredictions({ classes, values }: Target, rows: number): Predictions {
  if (classes === 0) return new Float64Array(rows).fill(mean(values));
  const shares = new Float64Array(classes);
  for (const label of values) shares[label]!++;
  return new Float64Array(rows * classes).map((_, at) => shares[at % classes]! / values.length);
}

/** Whether the first losses are lower than the second, of the same rows, by more than two standard errors. */
export function isClearlyLower(losses: Float64Array, others: Float64Array): boolean {
  const gains = others.map((other, row) => other - losses[row]!);
  return mean(gains) > 2 * Math.sqrt(variance(gains) / gains.length) + 1e-9 * mean(others);
}

function sum(values: number[]): number {
  return values.reduce((total, value) => total + value, 0);
}
