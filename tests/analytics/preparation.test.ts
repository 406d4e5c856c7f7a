import { distributionOf, stabilityIndex } from '../../src/analytics/drift.js';
import { matrixOf, rowsOf } from '../../src/analytics/matrix.js';
import { fitPreparation, prepare } from '../../src/analytics/preparation.js';

function prepared(rows, scaler, logTransform = false) {
  const raw = matrixOf(rows);
  return rowsOf(prepare(fitPreparation(raw, { scaler, logTransform }), raw));
}

it('fills a gap with the median, and scales by the largest absolute value', () => {
  expect(
    prepared(
      [
        [1, -8],
        [null, 2],
        [2, 4],
        [10, null],
      ],
      'MAX_ABS',
    ),
  ).toEqual([
    [0.1, -1],
    [0.2, 0.25],
    [0.2, 0.5],
    [1, 0.25],
  ]);
});

it('standardises, and leaves a constant at 0', () => {
  expect(
    prepared(
      [
        [1, 5],
        [5, 5],
      ],
      'STANDARD',
    ),
  ).toEqual([
    [-1, 0],
    [1, 0],
  ]);
});

it('gives rows unit length, except a row of zeros', () => {
  expect(
    prepared(
      [
        [3, 4],
        [0, 0],
      ],
      'UNIT_LENGTH',
    ),
  ).toEqual([
    [0.6, 0.8],
    [0, 0],
  ]);
});

it('takes logarithms of either sign before scaling', () => {
  expect(prepared([[99], [-9], [0]], 'MAX_ABS', true).flat()).toEqual([1, expect.closeTo(-0.5, 12), 0]);
});

it('measures drift over bins and missing values', () => {
  const before = distributionOf(Float64Array.of(0, 0, 1, 1), 5);
  expect(before).toEqual({ edges: [0, 1], shares: [0.4, 0.4, 0, 0.2] });
  expect(stabilityIndex(before, Float64Array.of(1, 0, 1, 0), 5)).toBe(0);
  // (0.2 − 0.4)·ln(0.2/0.4) + (0.4 − 0.2)·ln(0.4/0.2)
  expect(stabilityIndex(before, Float64Array.of(0, 1, 1), 5)).toBeCloseTo(0.4 * Math.LN2, 12);
});
