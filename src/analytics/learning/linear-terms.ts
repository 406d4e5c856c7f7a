import { crossProducts } from './cross-products.js';
import type { Feature } from './estimator.js';

/** Rows are processed in blocks of this many, which stay in the processor's cache. */
export const BLOCK_ROWS = 1024;

/**
 * The matrix X of a linear model, without building its one-hot columns. Its columns are called terms: term 0 is the
 * intercept, and then each numeric feature has one term, and each categorical feature has one per level.
 */
export class LinearTerms {
  /** The number of terms. */
  readonly count: number;
  private readonly numbers: Float32Array[] = [];
  /** The term of each column in `numbers`. */
  private readonly numberTerms: number[] = [];
  /** Each categorical feature's level by row, and the term of its level 0. */
  private readonly categories: { values: Float32Array; term: number }[] = [];

  constructor(features: readonly Feature[]) {
    let term = 1;
    for (const { values, levels } of features) {
      if (levels > 0) this.categories.push({ values, term });
      else this.numberTerms[this.numbers.push(values) - 1] = term;
      term += levels || 1;
    }
    this.count = term;
  }

  /** Computes X·weights into `scores`, for `scores.length` rows starting at row `from`. */
  score(weights: Float64Array, from: number, scores: Float64Array): void {
    const { numbers, numberTerms } = this;
    const { length } = scores;
    scores.fill(weights[0]!);
    // Handling four columns in each pass, here and in `addProducts`, halves the time.
    for (let first = 0; first < numbers.length; first += 4) {
      const [a, b, c, d] = this.fourColumns(first);
      const weight = (index: number): number =>
        first + index < numbers.length ? weights[numberTerms[first + index]!]! : 0;
      addWeighted(scores, from, a, b, c, d, weight(0), weight(1), weight(2), weight(3));
    }
    for (const { values, term } of this.categories)
      for (let row = 0; row < length; row++) scores[row]! += weights[term + (values[from + row]! | 0)]!;
  }

  /** Adds Xᵀ·factors to `sums`, which has an entry for each term. `factors` is for the rows starting at row `from`. */
  addProducts(factors: Float64Array, from: number, sums: Float64Array): void {
    const { numbers, numberTerms } = this;
    const { length } = factors;
    let total = 0;
    for (let row = 0; row < length; row++) total += factors[row]!;
    sums[0]! += total;
    for (let first = 0; first < numbers.length; first += 4) {
      const [a, b, c, d] = this.fourColumns(first);
      const products = fourProducts(factors, from, a, b, c, d);
      for (let index = 0; index < 4 && first + index < numbers.length; index++)
        sums[numberTerms[first + index]!]! += products[index]!;
    }
    this.addByLevel(factors, from, sums);
  }

  /** Returns the Gram matrix XᵀX of the rows from `from` up to `to`, with the target as an extra last column of X. */
  gram(target: Float64Array, from: number, to: number): Float64Array {
    const { numbers, numberTerms, categories } = this;
    const size = this.count + 1;
    const gram = new Float64Array(size * size);
    const columns = [1 as const, ...numbers, target];
    const terms = [0, ...numberTerms, this.count];
    const rows = terms.map((term) => gram.subarray(term * size, (term + 1) * size));
    crossProducts(columns, from, to).forEach((sums, a) => {
      terms.forEach((term, b) => (rows[a]![term] = sums[b]!));
    });

    const buffer = new Float64Array(BLOCK_ROWS);
    for (let first = from; first < to && categories.length > 0; first += BLOCK_ROWS) {
      const end = Math.min(to, first + BLOCK_ROWS);
      const factors = buffer.subarray(0, end - first);
      columns.forEach((values, index) => {
        if (values === 1) factors.fill(1);
        else factors.set(values.subarray(first, end));
        this.addByLevel(factors, first, rows[index]!);
      });
      categories.forEach((a, index) => {
        for (const b of categories.slice(index))
          for (let row = first; row < end; row++)
            gram[(a.term + (a.values[row]! | 0)) * size + b.term + (b.values[row]! | 0)]!++;
      });
    }
    // Each pair of terms was summed on only one side of the diagonal, so make the matrix symmetric.
    for (let a = 0; a < size; a++)
      for (let b = 0; b < a; b++) gram[a * size + b] = gram[b * size + a]! += gram[a * size + b]!;
    return gram;
  }

  /** Does the categorical part of `addProducts`: adds each row's factor to the term of its level. */
  private addByLevel(factors: Float64Array, from: number, sums: Float64Array): void {
    for (const { values, term } of this.categories)
      for (let row = 0; row < factors.length; row++) sums[term + (values[from + row]! | 0)]! += factors[row]!;
  }

  /** Returns four numeric columns from index `first`. If there are too few, the last column is repeated. */
  private fourColumns(first: number): [Float32Array, Float32Array, Float32Array, Float32Array] {
    const at = (index: number): Float32Array =>
      this.numbers[Math.min(first + index, this.numbers.length - 1)]!;
    return [at(0), at(1), at(2), at(3)];
  }
}

/** Adds the weighted sum of four columns to `scores`, for the rows starting at `from`. */
// prettier-ignore
function addWeighted(
  scores: Float64Array, from: number,
  a: Float32Array, b: Float32Array, c: Float32Array, d: Float32Array,
  wa: number, wb: number, wc: number, wd: number,
): void {
  for (let row = 0, at = from | 0; row < scores.length; row++, at++)
    scores[row]! += wa * a[at]! + wb * b[at]! + (wc * c[at]! + wd * d[at]!);
}

/** Returns the dot product of `factors` with each of four columns, for the rows starting at `from`. */
// prettier-ignore
function fourProducts(
  factors: Float64Array, from: number,
  a: Float32Array, b: Float32Array, c: Float32Array, d: Float32Array,
): number[] {
  let sumA = 0, sumB = 0, sumC = 0, sumD = 0;
  for (let row = 0, at = from | 0; row < factors.length; row++, at++) {
    const factor = factors[row]!;
    sumA += factor * a[at]!;
    sumB += factor * b[at]!;
    sumC += factor * c[at]!;
    sumD += factor * d[at]!;
  }
  return [sumA, sumB, sumC, sumD];
}
