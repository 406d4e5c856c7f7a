import { shuffled } from '../matrix.js';
import { Random } from '../random.js';
import { binRows, interleave, MAX_BINS, type Binned } from './bins.js';
import { bothClasses, outputsOf, type Estimator } from './estimator.js';
import type { Target } from './table.js';
import { shareOf } from './team.js';
import {
  addLeaves,
  betterSplit,
  leafValue,
  rightOf,
  TreeBuilder,
  type Split,
  type SplitRule,
  type Tree,
} from './tree.js';

export interface ForestModel {
  trees: Tree[];
}

/** Leaves grow with the rows so that no tree holds more values than this, which keeps a model to some megabytes. */
const MAX_LEAF_VALUES = 4000;
const MAX_DEPTH = 64;

/** Each tree has a bootstrap sample, and each split a random `featureShare` of the features. */
export const forest: Estimator<'trees' | 'minLeafRows' | 'featureShare', ForestModel> = {
  grid: { trees: [100], minLeafRows: [5, 30], featureShare: [0.3, 0.6] },

  fit(examples, { trees, minLeafRows, featureShare }, seed, team) {
    const { rows, features, target } = examples;
    const minWeight = Math.max(minLeafRows, (rows * outputsOf(target.classes)) / MAX_LEAF_VALUES);
    const tried = Math.max(1, Math.round(featureShare * features.length));
    const grower = new Grower(binRows(examples), target, tried, { damping: 0, minWeight });
    const [from, to] = shareOf(trees, team);
    return {
      trees: Array.from({ length: to - from }, (_, tree) => grower.grow(new Random(seed, from + tree))),
    };
  },

  merge: (parts) => ({ trees: parts.flatMap(({ trees }) => trees) }),

  predict({ trees }, design, classes) {
    const outputs = outputsOf(classes);
    const sums = new Float64Array(design.rows * outputs);
    for (const tree of trees) addLeaves(tree, design, sums, { outputs, first: 0, width: outputs });
    const means = sums.map((sum) => sum / trees.length);
    return classes === 2 ? bothClasses(means) : means;
  },
};

class Grower {
  private readonly width: number;
  private readonly bins: Uint8Array;
  private readonly features: readonly Binned[];
  /** By row: how often it was drawn, the sum that it adds to, and what it adds each time. */
  private readonly draws: Uint8Array;
  private readonly output: Uint8Array;
  private readonly amount: Float32Array;
  private readonly order: Int32Array;
  private readonly spare: Int32Array;
  private readonly histogram: Float64Array;

  constructor(
    features: readonly Binned[],
    { classes, values }: Target,
    private readonly featuresTried: number,
    private readonly rule: SplitRule,
  ) {
    const rows = values.length;
    this.width = outputsOf(classes) + 1;
    this.bins = new Uint8Array(rows * features.length);
    // A split reads these too, since counting has just brought its rows into the cache.
    this.features = interleave(features, this.bins);
    this.draws = new Uint8Array(rows);
    this.output = classes > 2 ? new Uint8Array(values) : new Uint8Array(rows);
    this.amount = classes > 2 ? new Float32Array(rows).fill(1) : new Float32Array(values);
    [this.order, this.spare] = [new Int32Array(rows), new Int32Array(rows)];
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
      drawn += -draws[row]! >>> 31;
      total[output[row]!]! += draws[row]! * amount[row]!;
    }

    const builder = new TreeBuilder(this.features, order, this.spare);
    const addNode = (from: number, to: number, sums: Float64Array, depth: number): void => {
      const split = depth < MAX_DEPTH ? this.findSplit(from, to, sums, random) : undefined;
      if (!split) {
        builder.addLeaf(Array.from(sums.subarray(0, -1), (sum) => leafValue(sum / sums.at(-1)!)));
        return;
      }
      const middle = builder.partition(split, from, to);
      const endLeft = builder.addSplit(split);
      addNode(from, middle, split.left, depth + 1);
      endLeft();
      addNode(middle, to, rightOf(sums, split), depth + 1);
    };
    addNode(0, drawn, total, 0);
    return builder.tree;
  }

  /** If none of the features that are tried can split the node, as many again are. */
  private findSplit(from: number, to: number, total: Float64Array, random: Random): Split | undefined {
    const { features } = this;
    if (total.at(-1)! < 2 * this.rule.minWeight || this.isPure(from, to)) return undefined;
    const candidates = shuffled(features.length, random);
    let best: Split | undefined;
    for (let first = 0; !best && first < candidates.length; first += this.featuresTried) {
      const tried = candidates.subarray(first, first + this.featuresTried);
      this.count(tried, from, to);
      for (const feature of tried)
        best = betterSplit(this.histogram, feature, features[feature]!, total, this.rule, best);
    }
    return best;
  }

  private isPure(from: number, to: number): boolean {
    const { order, output, amount } = this;
    const first = order[from]!;
    for (let at = from + 1; at < to; at++)
      if (amount[order[at]!] !== amount[first] || output[order[at]!] !== output[first]) return false;
    return true;
  }

  private count(tried: Uint32Array, from: number, to: number): void {
    const { histogram, order, draws, output, amount, width, bins, features } = this;
    for (const feature of tried)
      histogram.fill(0, feature * MAX_BINS * width, (feature * MAX_BINS + features[feature]!.bins) * width);
    for (let at = from | 0; at < to; at++) {
      const row = order[at]!;
      const weight = draws[row]!;
      const sum = output[row]!;
      const added = weight * amount[row]!;
      for (let place = 0, start = Math.imul(row, features.length); place < tried.length; place++) {
        const feature = tried[place]! | 0;
        const cell = Math.imul((feature << 8) | bins[(start + feature) | 0]!, width);
        histogram[(cell + sum) | 0]! += added;
        histogram[(cell + width - 1) | 0]! += weight;
      }
    }
  }
}
