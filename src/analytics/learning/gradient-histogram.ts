import { interleave, MAX_BINS, type BinnedFeature } from './bins.js';

/** The training rows of boosting, laid out so that a tree node's histogram is quick to build. */
export interface GradientRows {
  /** The binned features, each in an array of its own, which fits the cache when a split partitions rows by it. */
  features: readonly BinnedFeature[];
  /** Row `r`'s negative gradient at `2 * r`, and its hessian at `2 * r + 1`. */
  gradients: Float64Array;
  /** The row indexes, arranged so that each tree node owns a contiguous range of them. */
  order: Int32Array;
  /**
   * Overwrites `histogram` with the sums of the gradients and hessians of the rows in a range of `order`. The two sums
   * of a feature's bin begin at `2 * (feature * MAX_BINS + bin)`.
   */
  fillHistogram: (histogram: Float64Array, from: number, to: number) => void;
}

export function gradientRows(features: readonly BinnedFeature[], rows: number): GradientRows {
  const bins = new Uint8Array(rows * features.length);
  interleave(features, bins);
  const [gradients, order] = [new Float64Array(2 * rows), new Int32Array(rows)];
  return {
    features,
    gradients,
    order,
    fillHistogram(histogram, from, to) {
      addToHistogram(histogram.fill(0), order.subarray(from, to), gradients, bins, features.length);
    },
  };
}

/**
 * Adds the rows' gradients and hessians to a histogram. This is the inner loop of boosting. `bins` has each row's bin of
 * every feature, in row-major order. `imul` and `| 0` keep the index arithmetic in 32-bit integers.
 */
function addToHistogram(
  histogram: Float64Array,
  rows: Int32Array,
  gradients: Float64Array,
  bins: Uint8Array,
  featureCount: number,
): void {
  for (let at = 0; at < rows.length; at++) {
    const row = rows[at]!;
    const gradient = gradients[2 * row]!;
    const hessian = gradients[2 * row + 1]!;
    for (let feature = 0, start = Math.imul(row, featureCount); feature < featureCount; feature++) {
      const cell = (Math.imul(feature, MAX_BINS) | bins[(start + feature) | 0]!) << 1;
      histogram[cell]! += gradient;
      histogram[cell | 1]! += hessian;
    }
  }
}
