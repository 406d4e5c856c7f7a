import { binRows, MAX_BINS } from './bins.js';
import { scoresToPredictions, outputCount, sigmoid, softmax, type Estimator } from './estimator.js';
import { gradientRows, type GradientRows } from './gradient-histogram.js';
import type { Target } from './table.js';
import { rangeForThread, type Team } from './team.js';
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

export interface BoostedModel {
  /** Each output's initial score, before any tree. There is one output, or one per class if there are more than two. */
  base: number[];
  /** The trees in the order of the boosting rounds. Each round has one tree for each output. */
  trees: Tree[];
}

/** One row in this many is held out. Boosting stops early when their loss hasn't fallen for `PATIENCE` rounds. */
const HELD_OUT_EVERY = 10;
const PATIENCE = 15;
/** A row's weight is its hessian: 1 in regression, and at most 0.25 in classification, so the minimums differ. */
const RULES: Record<'number' | 'class', SplitRule> = {
  number: { damping: 1, minWeight: 10 },
  class: { damping: 1, minWeight: 1 },
};

/**
 * Adding and subtracting this constant rounds a value to a multiple of 2^-24. Sums of such values are exact, so a model
 * doesn't depend on how the rows are divided among threads.
 */
const ROUNDING_CONSTANT = 1.5 * 2 ** 28;
const roundForExactSum = (value: number): number => value + ROUNDING_CONSTANT - ROUNDING_CONSTANT;

/**
 * Histogram-based gradient boosting with Newton steps and early stopping. Each thread of the team takes a range of the
 * rows, and the threads sum their histograms, so all of them build the same trees.
 */
export const boosting: Estimator<'depth' | 'learningRate' | 'maxRounds', BoostedModel> = {
  grid: { depth: [3, 6], learningRate: [0.1], maxRounds: [300] },

  fit(examples, { depth, learningRate, maxRounds }, _seed, team) {
    const [from, to] = rangeForThread(examples.rows, team);
    const { classes, values } = examples.target;
    const base = baseScores(examples.target);
    const state = new BoostingState({ classes, values: values.subarray(from, to) }, from, base);
    const rows = gradientRows(binRows(examples, from, to), to - from);
    const grower = new BoostedTreeGrower(
      rows,
      { depth, learningRate, ...RULES[classes === 0 ? 'number' : 'class'] },
      team,
    );

    const trees: Tree[] = [];
    let best = { loss: Infinity, round: 0 };
    for (let round = 0; ; round++) {
      const loss = Float64Array.of(state.beginRound());
      team.sum(loss);
      if (loss[0]! < best.loss) best = { loss: loss[0]!, round };
      if (round === maxRounds || round - best.round === PATIENCE) break;
      for (let output = 0; output < base.length; output++) {
        state.writeGradients(output, rows.gradients);
        trees.push(grower.grow(state.scoresOf(output)));
      }
    }
    return { base, trees: trees.slice(0, best.round * base.length) };
  },

  merge: ([first]) => first!,

  predict({ base, trees }, design, classes) {
    const outputs = base.length;
    const scores = new Float64Array(design.rows * outputs).map((_, at) => base[at % outputs]!);
    for (const [index, tree] of trees.entries())
      addTreePredictions(tree, design, scores, { outputs, first: index % outputs, width: 1 });
    return scoresToPredictions(scores, classes);
  },
};

/** Returns the initial scores: 0 for regression, log odds for two classes, and log class frequencies for more. */
function baseScores({ classes, values }: Target): number[] {
  if (classes === 0) return [0];
  const counts = new Float64Array(classes).fill(0.5);
  for (let row = 0; row < values.length; row++) counts[values[row]!]!++;
  return classes === 2
    ? [Math.log(counts[1]! / counts[0]!)]
    : Array.from(counts, (count) => Math.log(count / values.length));
}

/** The current scores of one thread's rows during boosting, from which it computes losses and gradients. */
class BoostingState {
  private readonly rows: number;
  /** The raw scores. That of an output and a row is at `output * rows + row`. */
  private readonly scores: Float64Array;
  /** The softmax of `scores`, in the same layout. It is used only with more than two classes. */
  private readonly probabilities: Float64Array;
  private readonly firstHeldOut: number;

  constructor(
    private readonly target: Target,
    firstRow: number,
    base: number[],
  ) {
    const rows = (this.rows = target.values.length);
    this.scores = new Float64Array(rows * outputCount(target.classes));
    for (const [output, score] of base.entries()) this.scoresOf(output).fill(score);
    this.probabilities = new Float64Array(target.classes > 2 ? this.scores.length : 0);
    this.firstHeldOut = HELD_OUT_EVERY - 1 - (firstRow % HELD_OUT_EVERY);
  }

  scoresOf(output: number): Float64Array {
    return this.scores.subarray(output * this.rows, (output + 1) * this.rows);
  }

  /** Begins a round: updates the class probabilities, and returns the summed loss of the held-out rows. */
  beginRound(): number {
    const { rows, scores, probabilities } = this;
    const { classes, values } = this.target;
    if (classes > 2) {
      probabilities.set(scores);
      for (let row = 0; row < rows; row++) softmax(probabilities, row, classes, rows);
    }
    let loss = 0;
    for (let row = this.firstHeldOut; row < rows; row += HELD_OUT_EVERY) {
      const truth = values[row]!;
      if (classes === 0) loss += roundForExactSum((truth - scores[row]!) ** 2);
      else
        loss -= roundForExactSum(
          Math.log(
            classes === 2 ? sigmoid((2 * truth - 1) * scores[row]!) : probabilities[truth * rows + row]!,
          ),
        );
    }
    return loss;
  }

  /**
   * Writes each row's negative gradient and hessian for one output, interleaved. Both are 0 for held-out rows, which
   * still pass down each tree so that their scores stay current.
   */
  writeGradients(output: number, gradients: Float64Array): void {
    const { rows, scores, probabilities } = this;
    const { classes, values } = this.target;
    for (let row = 0; row < rows; row++) {
      const prediction =
        classes === 0
          ? scores[row]!
          : classes === 2
            ? sigmoid(scores[row]!)
            : probabilities[output * rows + row]!;
      gradients[2 * row] = roundForExactSum(
        (classes > 2 ? Number(values[row] === output) : values[row]!) - prediction,
      );
      gradients[2 * row + 1] = classes === 0 ? 1 : roundForExactSum(prediction * (1 - prediction) + 1e-7);
    }
    for (let row = this.firstHeldOut; row < rows; row += HELD_OUT_EVERY)
      gradients[2 * row] = gradients[2 * row + 1] = 0;
  }
}

/** Grows the boosted trees depth-first, from histograms of gradients and hessians. */
class BoostedTreeGrower {
  /** Scratch space for partitioning rows. */
  private readonly scratch: Int32Array;
  /** A reusable histogram for each depth of the tree. */
  private readonly histograms: Float64Array[];

  constructor(
    private readonly rows: GradientRows,
    private readonly settings: SplitRule & { depth: number; learningRate: number },
    private readonly team: Team,
  ) {
    this.scratch = new Int32Array(rows.order.length);
    this.histograms = Array.from(
      { length: settings.depth },
      () => new Float64Array(rows.features.length * MAX_BINS * 2),
    );
  }

  /** Fits a tree to the current gradients and hessians, and adds its leaf values to `scores`. */
  grow(scores: Float64Array): Tree {
    const { settings } = this;
    const { features, order } = this.rows;
    for (let row = 0; row < order.length; row++) order[row] = row;
    const builder = new TreeBuilder(features, order, this.scratch);

    const addNode = (
      from: number,
      to: number,
      sums: Float64Array,
      depth: number,
      histogram: Float64Array | undefined,
    ): void => {
      const split =
        histogram &&
        features.reduce<Split | undefined>(
          (best, each, feature) => betterSplit(histogram, feature, each, sums, settings, best),
          undefined,
        );
      if (!split) {
        const value = roundLeafValue((settings.learningRate * sums[0]!) / (sums[1]! + settings.damping));
        builder.addLeaf([value]);
        addToScores(scores, order.subarray(from, to), value);
        return;
      }
      const middle = builder.partition(split, from, to);
      // Histogram subtraction: only the child with less weight is scanned. The other's is the parent's minus that one.
      const isLeftLighter = 2 * split.left[1]! <= sums[1]!;
      const lighter = this.histograms[depth + 1];
      if (lighter) {
        if (isLeftLighter) this.buildHistogram(lighter, from, middle);
        else this.buildHistogram(lighter, middle, to);
        subtract(histogram, lighter);
        // The left subtree is built first and overwrites the deeper buffers, so the right child's histogram must wait in
        // the parent's buffer.
        if (!isLeftLighter) swap(histogram, lighter);
      }
      const endLeft = builder.addSplit(split);
      addNode(from, middle, split.left, depth + 1, lighter);
      endLeft();
      addNode(middle, to, rightSums(sums, split), depth + 1, lighter && histogram);
    };

    const root = this.histograms[0]!;
    this.buildHistogram(root, 0, order.length);
    const total = new Float64Array(2);
    for (let at = 0; at < 2 * MAX_BINS; at++) total[at % 2]! += root[at]!;
    addNode(0, order.length, total, 0, root);
    return builder.tree;
  }

  /** Builds the histogram of a node's rows, summed over all threads. */
  private buildHistogram(histogram: Float64Array, from: number, to: number): void {
    this.rows.fillHistogram(histogram, from, to);
    this.team.sum(histogram);
  }
}

function addToScores(scores: Float64Array, rows: Int32Array, value: number): void {
  for (let at = 0; at < rows.length; at++) scores[rows[at]!]! += value;
}

function subtract(from: Float64Array, part: Float64Array): void {
  for (let at = 0; at < from.length; at++) from[at]! -= part[at]!;
}

function swap(a: Float64Array, b: Float64Array): void {
  const copy = a.slice();
  a.set(b);
  b.set(copy);
}
