import { addSums, NO_SUMS } from '../../src/analytics/experiments/sums.js';

export const sums = (count, sum, squares = sum, secondSum = 0, secondSquares = 0, products = 0) => ({
  ...NO_SUMS,
  count,
  sum,
  squares,
  secondSum,
  secondSquares,
  products,
});
export const sumsOf = (values, seconds = []) =>
  values.map((y, at, _, x = seconds[at] ?? 0) => sums(1, y, y * y, x, x * x, x * y)).reduce(addSums, NO_SUMS);

export const [MEAN, PROPORTION, RATIO] = ['MEAN', 'PROPORTION', 'RATIO'].map((kind) => ({
  kind,
  isAdjusted: false,
}));
export const CUPED = { kind: 'MEAN', isAdjusted: true };
export const [FIXED, SEQUENTIAL, BAYESIAN] = ['FIXED_HORIZON', 'SEQUENTIAL', 'BAYESIAN'].map((analysis) => ({
  analysis,
  alpha: 0.05,
  tuning: 5000,
}));
