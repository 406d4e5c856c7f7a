import { binRows, MAX_BINS } from './bins.js';
import { fromScores, outputsOf, sigmoid, softmax, type Estimator } from './estimator.js';
import { gradientRows, type GradientRows } from './gradient-histogram.js';
import type { Target } from './table.js';
import { shareOf, type Team } from './team.js';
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

export interface BoostedModel {
  /** Each output's score before any tree. */
  base: number[];
  /** Round by round, a tree for each output. */
  trees: Tree[];
}

/** One row in this many is not fitted. Boosting stops when their loss has not fallen for `PATIENCE` rounds. */
const HELD_OUT_EVERY = 10;
const PATIENCE = 15;
/** A row weighs 1 for a number, and at most a quarter for a class. */
const RULES: Record<'number' | 'class', SplitRule> = {
  number: { damping: 1, minWeight: 10 },
  class: { damping: 1, minWeight: 1 },
};

/** Sums of these are exact, so a model doesn't depend on how rows are shared among threads. */
const ROUNDER = 1.5 * 2 ** 28;
const onGrid = (value: number): number => value + ROUNDER - ROUNDER;

/** Gradient boosting on histograms, with Newton steps. */
export const boosting: Estimator<'depth' | 'learningRate' | 'maxRounds', BoostedModel> = {
  grid: { depth: [3, 6], learningRate: [0.1], maxRounds: [300] },

  fit(examples, { depth, learningRate, maxRounds }, _seed, team) {
    const [from, to] = shareOf(examples.rows, team);
    const { classes, values } = examples.target;
    const base = baseScores(examples.target);
    const state = new Fit({ classes, values: values.subarray(from, to) }, from, base);
    const rows = gradientRows(binRows(examples, from, to), to - from);
    const grower = new Grower(
      rows,
      { depth, learningRate, ...RULES[classes === 0 ? 'number' : 'class'] },
      team,
    );

    const trees: Tree[] = [];
    let best = { loss: Infinity, round: 0 };
    for (let round = 0; ; round++) {
      const loss = Float64Array.of(state.update());
      team.sum(loss);
      if (loss[0]! < best.loss) best = { loss: loss[0]!, round };
      if (round === maxRounds || round - best.round === PATIENCE) break;
      for (let output = 0; output < base.length; output++) {
        state.writeSteps(output, rows.steps);
        trees.push(grower.grow(state.scoresOf(output)));
      }
    }
    return { base, trees: trees.slice(0, best.round * base.length) };
  },

  merge: ([first]) => first!,

  predict({ base, trees }, design, classes) {
    const outputs = base.length;
    const scores = new Float64Array(design.rows * outputs).map((_, at) => base[at % outputs]!);
    for (const [place, tree] of trees.entries())
      addLeaves(tree, design, scores, { outputs, first: place % outputs, width: 1 });
    return fromScores(scores, classes);
  },
};

function baseScores({ classes, values }: Target): number[] {
  if (classes === 0) return [0];
  const counts = new Float64Array(classes).fill(0.5);
  for (let row = 0; row < values.length; row++) counts[values[row]!]!++;
  return classes === 2
    ? [Math.log(counts[1]! / counts[0]!)]
    : Array.from(counts, (count) => Math.log(count / values.length));
}

/** One member's rows as the rounds go. */
class Fit {
  private readonly rows: number;
  /** Output by output. */
  private readonly scores: Float64Array;
  private readonly probabilities: Float64Array;
  private readonly firstHeldOut: number;

  constructor(
    private readonly target: Target,
    firstRow: number,
    base: number[],
  ) {
    const rows = (this.rows = target.values.length);
    this.scores = new Float64Array(rows * outputsOf(target.classes));
    for (const [output, score] of base.entries()) this.scoresOf(output).fill(score);
    this.probabilities = new Float64Array(target.classes > 2 ? this.scores.length : 0);
    this.firstHeldOut = HELD_OUT_EVERY - 1 - (firstRow % HELD_OUT_EVERY);
  }

  scoresOf(output: number): Float64Array {
    return this.scores.subarray(output * this.rows, (output + 1) * this.rows);
  }

  /** Begins a round, and returns the loss of the rows that are held out. */
  update(): number {
    const { rows, scores, probabilities } = this;
    const { classes, values } = this.target;
    if (classes > 2) {
      probabilities.set(scores);
      for (let row = 0; row < rows; row++) softmax(probabilities, row, classes, rows);
    }
    let loss = 0;
    for (let row = this.firstHeldOut; row < rows; row += HELD_OUT_EVERY) {
      const truth = values[row]!;
      if (classes === 0) loss += onGrid((truth - scores[row]!) ** 2);
      else
        loss -= onGrid(
          Math.log(
            classes === 2 ? sigmoid((2 * truth - 1) * scores[row]!) : probabilities[truth * rows + row]!,
          ),
        );
    }
    return loss;
  }

  /** Rows that are held out weigh nothing. They still pass down each tree, which keeps their scores current. */
  writeSteps(output: number, steps: Float64Array): void {
    const { rows, scores, probabilities } = this;
    const { classes, values } = this.target;
    for (let row = 0; row < rows; row++) {
      const guess =
        classes === 0
          ? scores[row]!
          : classes === 2
            ? sigmoid(scores[row]!)
            : probabilities[output * rows + row]!;
      steps[2 * row] = onGrid((classes > 2 ? Number(values[row] === output) : values[row]!) - guess);
      steps[2 * row + 1] = classes === 0 ? 1 : onGrid(guess * (1 - guess) + 1e-7);
    }
    for (let row = this.firstHeldOut; row < rows; row += HELD_OUT_EVERY)
      steps[2 * row] = steps[2 * row + 1] = 0;
  }
}

class Grower {
  private readonly spare: Int32Array;
  /** One for each depth. */
  private readonly histograms: Float64Array[];

  constructor(
    private readonly rows: GradientRows,
    private readonly settings: SplitRule & { depth: number; learningRate: number },
    private readonly team: Team,
  ) {
    this.spare = new Int32Array(rows.order.length);
    this.histograms = Array.from(
      { length: settings.depth },
      () => new Float64Array(rows.features.length * MAX_BINS * 2),
    );
  }

  /** Fits a tree to the steps, and adds it to the scores. */
  grow(scores: Float64Array): Tree {
    const { settings } = this;
    const { features, order } = this.rows;
    for (let row = 0; row < order.length; row++) order[row] = row;
    const builder = new TreeBuilder(features, order, this.spare);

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
        const value = leafValue((settings.learningRate * sums[0]!) / (sums[1]! + settings.damping));
        builder.addLeaf([value]);
        addToScores(scores, order.subarray(from, to), value);
        return;
      }
      const middle = builder.partition(split, from, to);
      // Only the lighter child is counted. The parent's histogram, less that one, becomes the other's.
      const isLeftLighter = 2 * split.left[1]! <= sums[1]!;
      const lighter = this.histograms[depth + 1];
      if (lighter) {
        if (isLeftLighter) this.count(lighter, from, middle);
        else this.count(lighter, middle, to);
        subtract(histogram, lighter);
        // The left child goes first, and deeper histograms are its to overwrite, so the right one's must be in the parent's.
        if (!isLeftLighter) swap(histogram, lighter);
      }
      const endLeft = builder.addSplit(split);
      addNode(from, middle, split.left, depth + 1, lighter);
      endLeft();
      addNode(middle, to, rightOf(sums, split), depth + 1, lighter && histogram);
    };

    const root = this.histograms[0]!;
    this.count(root, 0, order.length);
    const total = new Float64Array(2);
    for (let at = 0; at < 2 * MAX_BINS; at++) total[at % 2]! += root[at]!;
    addNode(0, order.length, total, 0, root);
    return builder.tree;
  }

  private count(histogram: Float64Array, from: number, to: number): void {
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
  const held = a.slice();
  a.set(b);
  b.set(held);
}
