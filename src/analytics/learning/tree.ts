import { MAX_BINS, type Binned } from './bins.js';
import type { Design } from './estimator.js';

export const LEAF = -1;

/** Nodes in preorder, so a split's left child is the next node. Left are the numbers up to its threshold, or that one level. */
export interface Tree {
  feature: number[];
  threshold: number[];
  /** A split's right child, or where a leaf's outputs begin in `values`. */
  next: number[];
  values: number[];
}

export interface Split {
  feature: number;
  bin: number;
  gain: number;
  /** The sums of the rows that go left. */
  left: Float64Array;
}

export interface SplitRule {
  /** Added to a node's weight, which shrinks the leaves of small nodes. */
  damping: number;
  minWeight: number;
}

/**
 * Finds a feature's best split, if that gains more than `rival`. A histogram has a cell for each bin, of the same sums as `total`:
 * one for each output, and then the weight. A node scores its outputs' squared sums over its weight, which is the fall
 * in squared error for a number, in Gini impurity for classes, and in a Newton step's loss for gradients.
 */
export function betterSplit(
  histogram: Float64Array,
  feature: number,
  { bins, edges }: Binned,
  total: Float64Array,
  { damping, minWeight }: SplitRule,
  rival: Split | undefined,
): Split | undefined {
  const width = total.length;
  const outputs = width - 1;
  const weight = total[outputs]!;
  let whole = 0;
  for (let output = 0; output < outputs; output++) whole += total[output]! ** 2 / (weight + damping);

  const left = SCRATCH.fill(0, 0, width);
  // Rounding can make a split of equal rows seem to gain.
  let bestGain = rival?.gain ?? 1e-10 * whole + 1e-12;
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
      leftSquares / (leftWeight + damping) + rightSquares / (weight - leftWeight + damping) - whole;
    if (gain <= bestGain) continue;
    bestGain = gain;
    bestBin = bin;
    for (let sum = 0; sum < width; sum++) left[width + sum] = left[sum]!;
  }
  return bestBin < 0 ? rival : { feature, bin: bestBin, gain: bestGain, left: left.slice(width, 2 * width) };
}

const SCRATCH = new Float64Array(2 * MAX_BINS);

export function rightOf(total: Float64Array, { left }: Split): Float64Array {
  return total.map((sum, place) => sum - left[place]!);
}

/** Grows one tree. `order` holds its rows, and each node has a run of them. */
export class TreeBuilder {
  readonly tree: Tree = { feature: [], threshold: [], next: [], values: [] };

  constructor(
    private readonly features: readonly Binned[],
    private readonly order: Int32Array,
    private readonly spare: Int32Array,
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

  /** Moves a node's left rows to its front, keeps both sides in order, and returns where the right ones begin. */
  partition({ feature, bin }: Split, from: number, to: number): number {
    const { order, spare } = this;
    const { bytes, stride, edges } = this.features[feature]!;
    const lowest = edges ? 0 : bin;
    let left = from | 0;
    let right = 0;
    // Written to both sides, since a branch here would be mispredicted half the time.
    for (let at = from | 0; at < to; at++) {
      const row = order[at]!;
      const value = bytes[Math.imul(row, stride)]!;
      const goesRight = ((bin - value) | (value - lowest)) >>> 31;
      order[left] = spare[right] = row;
      left = (left + 1 - goesRight) | 0;
      right = (right + goesRight) | 0;
    }
    order.set(spare.subarray(0, right), left);
    return left;
  }

  private addNode(feature: number, threshold: number, next: number): number {
    this.tree.feature.push(feature);
    this.tree.threshold.push(threshold);
    return this.tree.next.push(next) - 1;
  }
}

/** Adds each row's leaf, of `width` values, to its `outputs` scores from the place `first`. */
export function addLeaves(
  { feature, threshold, next, values }: Tree,
  { rows, features }: Design,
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

/** Six digits are plenty for a leaf, and halve a stored model. */
export function leafValue(value: number): number {
  return Number(value.toPrecision(6));
}
