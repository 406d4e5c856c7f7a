import { crossProducts } from './cross-products.js';
import type { Feature } from './estimator.js';

/** Rows are worked through in blocks that stay in the processor's cache. */
export const BLOCK_ROWS = 1024;

/** A design's features as the terms of a linear model: the intercept at 0, then each number, or each of a category's levels. */
export class Terms {
  readonly count: number;
  private readonly numbers: Float32Array[] = [];
  private readonly numberTerms: number[] = [];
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

  /** Writes the score of each row from `from`, for as many as `scores` holds. */
  score(weights: Float64Array, from: number, scores: Float64Array): void {
    const { numbers, numberTerms } = this;
    const { length } = scores;
    scores.fill(weights[0]!);
    // Four columns to a pass, here and below, halve the time.
    for (let first = 0; first < numbers.length; first += 4) {
      const [a, b, c, d] = this.fourNumbers(first);
      const weight = (place: number): number =>
        first + place < numbers.length ? weights[numberTerms[first + place]!]! : 0;
      addWeighted(scores, from, a, b, c, d, weight(0), weight(1), weight(2), weight(3));
    }
    for (const { values, term } of this.categories)
      for (let row = 0; row < length; row++) scores[row]! += weights[term + (values[from + row]! | 0)]!;
  }

  /** Adds to each term's sum its products with `factors`, which are for the rows from `from`. */
  addProducts(factors: Float64Array, from: number, sums: Float64Array): void {
    const { numbers, numberTerms } = this;
    const { length } = factors;
    let total = 0;
    for (let row = 0; row < length; row++) total += factors[row]!;
    sums[0]! += total;
    for (let first = 0; first < numbers.length; first += 4) {
      const [a, b, c, d] = this.fourNumbers(first);
      const products = fourProducts(factors, from, a, b, c, d);
      for (let place = 0; place < 4 && first + place < numbers.length; place++)
        sums[numberTerms[first + place]!]! += products[place]!;
    }
    this.addByLevel(factors, from, sums);
  }

  /** The sums over some rows of the products of every two terms, as a square matrix. The target is one more term, the last. */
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
      columns.forEach((values, place) => {
        if (values === 1) factors.fill(1);
        else factors.set(values.subarray(first, end));
        this.addByLevel(factors, first, rows[place]!);
      });
      categories.forEach((a, place) => {
        for (const b of categories.slice(place))
          for (let row = first; row < end; row++)
            gram[(a.term + (a.values[row]! | 0)) * size + b.term + (b.values[row]! | 0)]!++;
      });
    }
    // Each pair has been summed on one side of the diagonal only.
    for (let a = 0; a < size; a++)
      for (let b = 0; b < a; b++) gram[a * size + b] = gram[b * size + a]! += gram[a * size + b]!;
    return gram;
  }

  private addByLevel(factors: Float64Array, from: number, sums: Float64Array): void {
    for (const { values, term } of this.categories)
      for (let row = 0; row < factors.length; row++) sums[term + (values[from + row]! | 0)]! += factors[row]!;
  }

  /** Past the last column, it is repeated. */
  private fourNumbers(first: number): [Float32Array, Float32Array, Float32Array, Float32Array] {
    const at = (place: number): Float32Array =>
      this.numbers[Math.min(first + place, this.numbers.length - 1)]!;
    return [at(0), at(1), at(2), at(3)];
  }
}

// prettier-ignore
function addWeighted(
  scores: Float64Array, from: number,
  a: Float32Array, b: Float32Array, c: Float32Array, d: Float32Array,
  wa: number, wb: number, wc: number, wd: number,
): void {
  for (let row = 0, at = from | 0; row < scores.length; row++, at++)
    scores[row]! += wa * a[at]! + wb * b[at]! + (wc * c[at]! + wd * d[at]!);
}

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
