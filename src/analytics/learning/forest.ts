import { shuffled } from '../matrix.js';
import { Random } from '../random.js';
import { binRows, interleave, MAX_BINS, type BinnedFeature } from './bins.js';
import { binaryPredictions, outputCount, type Estimator } from './estimator.js';
import type { Target } from './table.js';
import { rangeForThread } from './team.js';
import {
  addTreePredictions,
  betterSplit,
  roundLeafValue,
  rightSums,
  TreeBuilder,
  type Split,
  type SplitRule,
  type Tree,
} from './tree.js';

export interface ForestModel {
  trees: Tree[];
}

/**
 * The minimum leaf size grows with the data so that no tree holds more leaf values than this, which keeps a model to a
 * few megabytes.
 */
const MAX_LEAF_VALUES = 4000;
const MAX_DEPTH = 64;

/**
 * A random forest. Each tree is grown on a bootstrap sample, and each split considers a random fraction `featureShare`
 * of the features. Each thread of the team grows a range of the trees.
 */
export const forest: Estimator<'trees' | 'minLeafRows' | 'featureShare', ForestModel> = {
  grid: { trees: [100], minLeafRows: [5, 30], featureShare: [0.3, 0.6] },

  fit(examples, { trees, minLeafRows, featureShare }, seed, team) {
    const { rows, features, target } = examples;
    const minWeight = Math.max(minLeafRows, (rows * outputCount(target.classes)) / MAX_LEAF_VALUES);
    const tried = Math.max(1, Math.round(featureShare * features.length));
    const grower = new ForestTreeGrower(binRows(examples), target, tried, { damping: 0, minWeight });
    const [from, to] = rangeForThread(trees, team);
    return {
      trees: Array.from({ length: to - from }, (_, tree) => grower.grow(new Random(seed, from + tree))),
    };
  },

  merge: (parts) => ({ trees: parts.flatMap(({ trees }) => trees) }),

  predict({ trees }, design, classes) {
    const outputs = outputCount(classes);
    const sums = new Float64Array(design.rows * outputs);
    for (const tree of trees) addTreePredictions(tree, design, sums, { outputs, first: 0, width: outputs });
    const means = sums.map((sum) => sum / trees.length);
    return classes === 2 ? binaryPredictions(means) : means;
  },
};

/** Grows a forest's trees one at a time, reusing its buffers. */
class ForestTreeGrower {
  /** The number of sums in a histogram bin: one for each output, and then the rows' weight. */
  private readonly width: number;
  /** Every row's bin of every feature, in row-major order. */
  private readonly bins: Uint8Array;
  private readonly features: readonly BinnedFeature[];
  /** For each row, how many times the bootstrap drew it, which is its weight. */
  private readonly draws: Uint8Array;
  /** For each row, the output that it adds to: its class if there are more than two, and otherwise 0. */
  private readonly output: Uint8Array;
  /** For each row, what each draw adds to that output: 1 if there are more than two classes, and otherwise the target. */
  private readonly amount: Float32Array;
  /** The indexes of the drawn rows. Each tree node owns a contiguous range of them. */
  private readonly order: Int32Array;
  private readonly scratch: Int32Array;
  private readonly histogram: Float64Array;

  constructor(
    features: readonly BinnedFeature[],
    { classes, values }: Target,
    private readonly featuresTried: number,
    private readonly rule: SplitRule,
  ) {
    const rows = values.length;
    this.width = outputCount(classes) + 1;
    this.bins = new Uint8Array(rows * features.length);
    // Partitioning reads the interleaved bins too, since building the histogram has just brought them into the cache.
    this.features = interleave(features, this.bins);
    this.draws = new Uint8Array(rows);
    this.output = classes > 2 ? new Uint8Array(values) : new Uint8Array(rows);
    this.amount = classes > 2 ? new Float32Array(rows).fill(1) : new Float32Array(values);
    [this.order, this.scratch] = [new Int32Array(rows), new Int32Array(rows)];
    this.histogram = new Float64Array(features.length * MAX_BINS * this.width);
  }

  grow(random: Random): Tree {
    const { draws, order, output, amount, width } = this;
    draws.fill(0);
    for (let draw = 0; draw < draws.length; draw++) draws[random.below(draws.length)]!++;
    const total = new Float64Array(width).fill(draws.length, -1);
    let drawn = 0;
    for (let row = 0; row < draws.length; row++) {
      order[drawn] = row;
      // Adds 1 if the row was drawn at all, without a branch.
      drawn += -draws[row]! >>> 31;
      total[output[row]!]! += draws[row]! * amount[row]!;
    }

    const builder = new TreeBuilder(this.features, order, this.scratch);
    const addNode = (from: number, to: number, sums: Float64Array, depth: number): void => {
      const split = depth < MAX_DEPTH ? this.findSplit(from, to, sums, random) : undefined;
      if (!split) {
        builder.addLeaf(Array.from(sums.subarray(0, -1), (sum) => roundLeafValue(sum / sums.at(-1)!)));
        return;
      }
      const middle = builder.partition(split, from, to);
      const endLeft = builder.addSplit(split);
      addNode(from, middle, split.left, depth + 1);
      endLeft();
      addNode(middle, to, rightSums(sums, split), depth + 1);
    };
    addNode(0, drawn, total, 0);
    return builder.tree;
  }

  /** Finds a node's best split among a random subset of the features. If none can split it, the next subset is tried. */
  private findSplit(from: number, to: number, total: Float64Array, random: Random): Split | undefined {
    const { features } = this;
    if (total.at(-1)! < 2 * this.rule.minWeight || this.isPure(from, to)) return undefined;
    const candidates = shuffled(features.length, random);
    let best: Split | undefined;
    for (let first = 0; !best && first < candidates.length; first += this.featuresTried) {
      const tried = candidates.subarray(first, first + this.featuresTried);
      this.buildHistogram(tried, from, to);
      for (const feature of tried)
        best = betterSplit(this.histogram, feature, features[feature]!, total, this.rule, best);
    }
    return best;
  }

  /** Whether all of a node's rows have the same target. */
  private isPure(from: number, to: number): boolean {
    const { order, output, amount } = this;
    const first = order[from]!;
    for (let at = from + 1; at < to; at++)
      if (amount[order[at]!] !== amount[first] || output[order[at]!] !== output[first]) return false;
    return true;
  }

  /** Builds a node's histogram for the features in `tried`, at `(feature * MAX_BINS + bin) * width`. */
  private buildHistogram(tried: Uint32Array, from: number, to: number): void {
    const { histogram, order, draws, output, amount, width, bins, features } = this;
    for (const feature of tried)
      histogram.fill(0, feature * MAX_BINS * width, (feature * MAX_BINS + features[feature]!.bins) * width);
    for (let at = from | 0; at < to; at++) {
      const row = order[at]!;
      const weight = draws[row]!;
      const sum = output[row]!;
      const added = weight * amount[row]!;
      for (let index = 0, start = Math.imul(row, features.length); index < tried.length; index++) {
        const feature = tried[index]! | 0;
        const cell = Math.imul((feature << 8) | bins[(start + feature) | 0]!, width);
        histogram[(cell + sum) | 0]! += added;
        histogram[(cell + width - 1) | 0]! += weight;
      }
    }
  }
}
