import { interleave, MAX_BINS, type Binned } from './bins.js';

/** The training rows of boosting, laid out so that a tree node's histogram is quick to build. */
export interface GradientRows {
  /** Each in a column of its own, which fits the cache when a split reads it. */
  features: readonly Binned[];
  /** For each row, its error and its weight: the negative gradient and the curvature. */
  steps: Float64Array;
  order: Int32Array;
  /** Overwrites `histogram` with the sums of the steps in each bin of each feature, over a run of `order`. */
  fillHistogram: (histogram: Float64Array, from: number, to: number) => void;
}

export function gradientRows(features: readonly Binned[], rows: number): GradientRows {
  const bins = new Uint8Array(rows * features.length);
  interleave(features, bins);
  const [steps, order] = [new Float64Array(2 * rows), new Int32Array(rows)];
  return {
    features,
    steps,
    order,
    fillHistogram(histogram, from, to) {
      addToHistogram(histogram.fill(0), order.subarray(from, to), steps, bins, features.length);
    },
  };
}

/** The inner loop of boosting. `bins` has each row's bin of every feature. `imul` and `| 0` keep the indexes in 32 bits. */
function addToHistogram(
  histogram: Float64Array,
  rows: Int32Array,
  steps: Float64Array,
  bins: Uint8Array,
  featureCount: number,
): void {
  for (let at = 0; at < rows.length; at++) {
    const row = rows[at]!;
    const gradient = steps[2 * row]!;
    const hessian = steps[2 * row + 1]!;
    for (let feature = 0, start = Math.imul(row, featureCount); feature < featureCount; feature++) {
      const cell = (Math.imul(feature, MAX_BINS) | bins[(start + feature) | 0]!) << 1;
      histogram[cell]! += gradient;
      histogram[cell | 1]! += hessian;
    }
  }
}
