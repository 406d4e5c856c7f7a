import { kernelMaker } from './assembly.js';
import { interleave, MAX_BINS, type Binned } from './bins.js';

/*
 * The inner loop of boosting, in WebAssembly. It adds a row's error and weight to a bin in one instruction and checks no
 * bounds, which nearly halves the time of the same loop in JavaScript.
 */

const PAIR_BYTES = 16;
const FEATURE_BYTES = MAX_BINS * PAIR_BYTES;

const addToBin = (place: number): string => `
  (local.set $cell (i32.add (local.get $cells) (i32.shl (i32.load8_u offset=${place} (local.get $bin)) (i32.const 4))))
  (v128.store offset=${place * FEATURE_BYTES} (local.get $cell)
    (f64x2.add (v128.load offset=${place * FEATURE_BYTES} (local.get $cell)) (local.get $step)))`;

/** The histogram is at the start of memory. All the parameters but `$stride` are addresses. */
const makeKernel = kernelMaker<{
  count: (at: number, end: number, steps: number, bins: number, stride: number) => void;
}>(`
  (func (export "count") (param $at i32) (param $end i32) (param $steps i32) (param $bins i32) (param $stride i32)
    (local $row i32) (local $step v128) (local $bin i32) (local $rowEnd i32) (local $cells i32) (local $cell i32)
    (loop $rows
      (local.set $row (i32.load (local.get $at)))
      (local.set $step (v128.load (i32.add (local.get $steps) (i32.shl (local.get $row) (i32.const 4)))))
      (local.set $bin (i32.add (local.get $bins) (i32.mul (local.get $row) (local.get $stride))))
      (local.set $rowEnd (i32.add (local.get $bin) (local.get $stride)))
      (local.set $cells (i32.const 0))
      (loop $fourFeatures
        ${[0, 1, 2, 3].map(addToBin).join('')}
        (local.set $cells (i32.add (local.get $cells) (i32.const ${4 * FEATURE_BYTES})))
        (local.set $bin (i32.add (local.get $bin) (i32.const 4)))
        (br_if $fourFeatures (i32.lt_u (local.get $bin) (local.get $rowEnd))))
      (local.set $at (i32.add (local.get $at) (i32.const 4)))
      (br_if $rows (i32.lt_u (local.get $at) (local.get $end)))))`);

/** Rows that are kept where the loop can read them. */
export interface GradientRows {
  /** Each in a column of its own, which fits the cache when a split reads it. */
  features: readonly Binned[];
  /** For each row, its error and its weight: the negative gradient and the curvature. */
  steps: Float64Array;
  order: Int32Array;
  /** The sums of the steps in each bin, over a run of `order`. The next call overwrites them. */
  histogramOf: (from: number, to: number) => Float64Array;
}

export function gradientRows(features: readonly Binned[], rows: number): GradientRows {
  const { count, reserve } = makeKernel();
  const stride = 4 * Math.ceil(features.length / 4);
  const stepsAt = stride * FEATURE_BYTES;
  const orderAt = stepsAt + rows * PAIR_BYTES;
  const binsAt = orderAt + rows * Int32Array.BYTES_PER_ELEMENT;
  const memory = reserve(binsAt + rows * stride);
  const histogram = new Float64Array(memory, 0, 2 * features.length * MAX_BINS);
  interleave(features, stride, new Uint8Array(memory, binsAt));

  return {
    features,
    steps: new Float64Array(memory, stepsAt, 2 * rows),
    order: new Int32Array(memory, orderAt, rows),
    histogramOf(from, to) {
      histogram.fill(0);
      if (from < to && stride > 0) count(orderAt + 4 * from, orderAt + 4 * to, stepsAt, binsAt, stride);
      return histogram;
    },
  };
}
