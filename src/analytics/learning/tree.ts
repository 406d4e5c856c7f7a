import { MAX_BINS, type BinnedFeature } from './bins.js';
import type { DesignMatrix } from './estimator.js';

/** The `feature` of a leaf node. */
export const LEAF = -1;

/**
 * A decision tree as parallel arrays, with its nodes in preorder, so a split's left child is the next node. A row goes
 * left if its numeric value is at most `threshold`, or if its category's level equals `threshold`.
 */
export interface Tree {
  feature: number[];
  threshold: number[];
  /** For a split, the index of its right child. For a leaf, where its outputs begin in `values`. */
  next: number[];
  values: number[];
}

export interface Split {
  feature: number;
  bin: number;
  gain: number;
  /** The sums over the rows that go left: one for each output, and then their weight. */
  left: Float64Array;
}

export interface SplitRule {
  /** L2 regularisation: it is added to a node's weight, which shrinks the leaf values of small nodes. */
  damping: number;
  /** The minimum weight of each child of a split. */
  minWeight: number;
}

/**
 * Returns a feature's best split of a node if that gains more than `bestSoFar`, and otherwise `bestSoFar`.
 *
 * `total` has the node's sum for each output, and then its weight. `histogram` has the same sums for each bin, at
 * `(feature * MAX_BINS + bin) * total.length`. A node's score is its squared output sums over its weight, and the gain
 * is the children's scores minus the parent's. That is the fall in squared error for regression, in Gini impurity for
 * classes, and in a Newton step's loss for gradients.
 */
export function betterSplit(
  histogram: Float64Array,
  feature: number,
  { bins, edges }: BinnedFeature,
  total: Float64Array,
  { damping, minWeight }: SplitRule,
  bestSoFar: Split | undefined,
): Split | undefined {
  const width = total.length;
  const outputs = width - 1;
  const weight = total[outputs]!;
  let parentScore = 0;
  for (let output = 0; output < outputs; output++) parentScore += total[output]! ** 2 / (weight + damping);

  const left = SCRATCH.fill(0, 0, width);
  // The gain must exceed a small minimum, because rounding can make a split of identical rows seem to gain.
  let bestGain = bestSoFar?.gain ?? 1e-10 * parentScore + 1e-12;
  let bestBin = -1;
  for (let bin = 0, at = feature * MAX_BINS * width; bin < bins; bin++, at += width) {
    if (histogram[at + outputs] === 0) continue;
    for (let sum = 0; sum < width; sum++) left[sum] = (edges ? left[sum]! : 0) + histogram[at + sum]!;
    const leftWeight = left[outputs]!;
    if (leftWeight < minWeight || weight - leftWeight < minWeight) continue;
    let leftSquares = 0;
    let rightSquares = 0;
    for (let output = 0; output < outputs; output++) {
      leftSquares += left[output]! * left[output]!;
      rightSquares += (total[output]! - left[output]!) * (total[output]! - left[output]!);
    }
    const gain =
      leftSquares / (leftWeight + damping) + rightSquares / (weight - leftWeight + damping) - parentScore;
    if (gain <= bestGain) continue;
    bestGain = gain;
    bestBin = bin;
    for (let sum = 0; sum < width; sum++) left[width + sum] = left[sum]!;
  }
  return bestBin < 0
    ? bestSoFar
    : { feature, bin: bestBin, gain: bestGain, left: left.slice(width, 2 * width) };
}

/** Working space for `betterSplit`: the left side's running sums, followed by those of the best split so far. */
const SCRATCH = new Float64Array(2 * MAX_BINS);

/** Returns the sums over the rows that a split sends right. */
export function rightSums(total: Float64Array, { left }: Split): Float64Array {
  return total.map((sum, index) => sum - left[index]!);
}

/** Assembles one tree, node by node. `order` holds the row indexes, and each node owns a contiguous range of them. */
export class TreeBuilder {
  readonly tree: Tree = { feature: [], threshold: [], next: [], values: [] };

  constructor(
    private readonly features: readonly BinnedFeature[],
    private readonly order: Int32Array,
    private readonly scratch: Int32Array,
  ) {}

  addLeaf(values: readonly number[]): void {
    this.addNode(LEAF, 0, this.tree.values.length);
    this.tree.values.push(...values);
  }

  /** Adds a split, and returns the function to call once its left subtree has been added. */
  addSplit({ feature, bin }: Split): () => void {
    const node = this.addNode(feature, this.features[feature]!.edges?.[bin] ?? bin, 0);
    return () => (this.tree.next[node] = this.tree.next.length);
  }

  /** Stably partitions a node's range of `order`, with the left rows first, and returns where the right rows begin. */
  partition({ feature, bin }: Split, from: number, to: number): number {
    const { order, scratch } = this;
    const { bytes, stride, edges } = this.features[feature]!;
    const lowest = edges ? 0 : bin;
    let left = from | 0;
    let right = 0;
    // Each row is written to both sides and only one cursor advances, since a branch would be mispredicted half the time.
    for (let at = from | 0; at < to; at++) {
      const row = order[at]!;
      const value = bytes[Math.imul(row, stride)]!;
      const goesRight = ((bin - value) | (value - lowest)) >>> 31;
      order[left] = scratch[right] = row;
      left = (left + 1 - goesRight) | 0;
      right = (right + goesRight) | 0;
    }
    order.set(scratch.subarray(0, right), left);
    return left;
  }

  private addNode(feature: number, threshold: number, next: number): number {
    this.tree.feature.push(feature);
    this.tree.threshold.push(threshold);
    return this.tree.next.push(next) - 1;
  }
}

/**
 * Passes each row down a tree, and adds the `width` values of its leaf to its scores. `scores` has `outputs` values for
 * each row, and the leaf's are added from index `first` among them.
 */
export function addTreePredictions(
  { feature, threshold, next, values }: Tree,
  { rows, features }: DesignMatrix,
  scores: Float64Array,
  { outputs, first, width }: { outputs: number; first: number; width: number },
): void {
  for (let row = 0; row < rows; row++) {
    let node = 0;
    while (feature[node] !== LEAF) {
      const tested = features[feature[node]!]!;
      const value = tested.values[row]!;
      node = (tested.levels === 0 ? value <= threshold[node]! : value === threshold[node])
        ? node + 1
        : next[node]!;
    }
    for (let output = 0; output < width; output++)
      scores[row * outputs + first + output]! += values[next[node]! + output]!;
  }
}

/** Rounds a leaf's value to six significant digits, which is plenty and halves the size of a stored model. */
export function roundLeafValue(value: number): number {
  return Number(value.toPrecision(6));
}
