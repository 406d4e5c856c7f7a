import { assignVariant, bucketOf, variantAt } from '../../src/analytics/experiments/assignment.js';
import { differenceOf } from '../../src/analytics/experiments/difference.js';
import {
  chiSquareTail,
  normalCdf,
  studentCritical,
  studentPValue,
} from '../../src/analytics/experiments/distributions.js';
import { effectsOf, holm, sampleRatioPValue } from '../../src/analytics/experiments/inference.js';
import { playersForPower, powerAt } from '../../src/analytics/experiments/power.js';
import { growthBookVariant } from '../peers/flags.js';
import {
  BAYESIAN,
  CUPED,
  FIXED,
  MEAN,
  PROPORTION,
  RATIO,
  SEQUENTIAL,
  sums,
  sumsOf,
} from '../support/experiment-sums.js';

function figures(control, treatment, method, settings, scale = 'relative', lowerIsBetter = false) {
  const { interval, ...effect } = effectsOf(
    differenceOf(control, treatment, method),
    settings,
    lowerIsBetter,
  )[scale];
  return { ...effect, ...interval };
}

const near = (expected, digits = 5) =>
  Object.fromEntries(Object.entries(expected).map(([name, value]) => [name, expect.closeTo(value, digits)]));

// GrowthBook tests a relative effect by the delta method. Here its p-values are SciPy's for the absolute one, and its
// intervals are the roots of Fieller's equation, by scipy.optimize.brentq.
describe("the cases of GrowthBook's test suite (MIT)", () => {
  const [A, B] = [sums(3407, 1396.87, 52377.9767), sums(3461, 2422.7, 134698.29)];

  it("Welch's test", () => {
    expect(figures(A, B, MEAN, FIXED)).toMatchObject(
      near({ estimate: 0.70732, standardError: 0.37879, low: 0.09406, high: 1.70869, pValue: 0.02016 }),
    );
    expect(figures(A, B, MEAN, FIXED, 'absolute')).toMatchObject(
      near({ estimate: 0.29, standardError: 0.12478, low: 0.04538, high: 0.53462, pValue: 0.02016 }),
    );
    expect(figures(sums(28, 14), sums(30, 16), PROPORTION, FIXED)).toMatchObject(
      near({ estimate: 0.06667, standardError: 0.2717, low: -0.36945, high: 0.85978, pValue: 0.80045 }),
    );
  });

  it('the sequential test', () => {
    expect(figures({ ...A, count: 3000 }, B, MEAN, { ...SEQUENTIAL, tuning: 1000 })).toMatchObject(
      near({ estimate: 0.50336, standardError: 0.33341, low: -0.303, high: 2.41591 }),
    );
    expect(figures(sums(3000, 1396), sums(3461, 2422), PROPORTION, SEQUENTIAL)).toMatchObject(
      near({ estimate: 0.50386, standardError: 0.03386, low: 0.40599, high: 0.61241, pValue: 0 }),
    );
  });

  it('CUPED and a ratio', () => {
    expect(
      figures(sums(3001, 300, 600, 210, 415, -20), sums(3000, 222, 555, 120, 405, -10), CUPED, FIXED),
    ).toMatchObject(near({ estimate: -0.281707154, pValue: 0.011029369 }, 9));
    expect(
      figures(sums(100, 270, 848.79, 510, 810, -900), sums(120, 300, 869, 500, 800, -905), RATIO, FIXED),
    ).toMatchObject(near({ estimate: 0.133333333, pValue: 0.587981919 }, 9));
  });

  it('the Bayesian model, without a prior and with one', () => {
    expect(figures(sums(100, 49), sums(100, 51), PROPORTION, BAYESIAN)).toMatchObject(
      near({
        estimate: 0.04082,
        standardError: 0.14725,
        low: -0.21357,
        high: 0.38189,
        chanceToWin: 0.61137,
        expectedLossOfControl: 0.08026,
        expectedLoss: 0.03944,
      }),
    );
    expect(figures(sums(100, 49), sums(100, 51), PROPORTION, BAYESIAN, 'relative', true)).toMatchObject(
      near({ chanceToWin: 1 - 0.61137, expectedLoss: 0.08026 }),
    );
    const prior = { mean: 0.1, deviation: Math.sqrt(0.1) };
    expect(
      figures(sums(10, 100, 1002.25), sums(10, 105, 1111.5), MEAN, { ...BAYESIAN, prior }, 'absolute'),
    ).toMatchObject(
      near({
        estimate: 0.50617,
        standardError: 0.35136,
        chanceToWin: 0.92515,
      }),
    );
  });

  it.each([
    [[1000, 1200], [0.5, 0.5], 0.000020079],
    [[135, 115], [0.5, 0.5], 0.205903211],
    [[310, 98], [0.75, 0.25], 0.647434186],
    [[1000, 1200, 900], [0.5, 0.5, 0], 0.000020079],
    [[0, 10, 10], [0.34, 0.33, 0.33], 0.005790624],
    [[500, 500, 600], [0.34, 0.33, 0.33], 0.000592638],
  ])('the sample ratio of %j at %j', (sizes, weights, pValue) => {
    expect(sampleRatioPValue(sizes.map((players, at) => ({ players, weight: weights[at] })))).toBeCloseTo(
      pValue,
      9,
    );
  });

  it('the hash', () => {
    const pairs = [
      ['seed', 'a'],
      ['seed', 'b'],
      ['foo', 'ab'],
      ['foo', 'def'],
      ['89123klj', '8952klfjas09ujkasdf'],
      ['90850943850283058242805', '123'],
    ];
    expect(pairs.map(([seed, id]) => bucketOf(seed, id))).toEqual([
      0.0505, 0.2696, 0.2575, 0.2019, 0.124, 0.7516,
    ]);
  });
});

describe('assignment', () => {
  it("is that of GrowthBook's SDK", () => {
    const variants = [
      { key: 'a', weight: 0.2 },
      { key: 'b', weight: 0.5 },
      { key: 'c', weight: 0.3 },
    ];
    const ids = Array.from({ length: 3000 }, (_, n) => `${['p', '#Ü', '玩家😀'][n % 3]}${n}`);
    for (const coverage of [1, 0.37]) {
      const split = { seed: 'gate', variants, coverage };
      const theirs = ids.map((id) => growthBookVariant(split, id));
      expect(new Set(theirs).size).toBe(coverage < 1 ? 4 : 3);
      expect(ids.map((id) => assignVariant(split, id))).toEqual(theirs);
    }
  });

  it('moves nobody to another variant when coverage falls', () => {
    const variants = [
      { key: 'control', weight: 0.5 },
      { key: 'new', weight: 0.5 },
    ];
    const at = (coverage) =>
      [0.15, 0.25, 0.55, 0.75].map((bucket) => variantAt(bucket, { variants, coverage }));
    expect(at(1)).toEqual(['control', 'control', 'new', 'new']);
    expect(at(0.4)).toEqual(['control', null, 'new', null]);
  });
});

it.each([
  [normalCdf, [-1], 0.15865525393145707],
  [normalCdf, [-8], 6.22096057427174e-16],
  [normalCdf, [-37], 5.7255712225239266e-300],
  [studentPValue, [2, 3.5], 0.12613852257591343],
  [studentPValue, [12, 40], 7.82417130425598e-15],
  [studentPValue, [30, 90000], 9.218852421456632e-197],
  [studentPValue, [0.5, 1e7], 0.6170750884540148],
  [studentCritical, [0.05, 1], 12.706204736174705],
  [studentCritical, [0.05, 2e6], 1.959965170676375],
  [studentCritical, [1e-6, 7.3], 14.883251714936563],
  [chiSquareTail, [900, 4], 1.6659412638877616e-193],
])("%p of %j is SciPy's to six digits", (distribution, values, expected) => {
  expect(distribution(...values) / expected).toBeCloseTo(1, 6);
});

it('gives 0 and 1, not an error, beyond the smallest number', () => {
  expect([normalCdf(-500), normalCdf(500), studentPValue(500, 1e6), chiSquareTail(1e6, 1)]).toEqual([
    0, 1, 0, 0,
  ]);
});

it("corrects by Holm's method", () => {
  expect(holm([0.04, 0.01, 0.03, 0.6])).toEqual([0.09, 0.04, 0.09, 0.6].map((p) => expect.closeTo(p, 12)));
  expect(holm([0.6, 0.7])).toEqual([1, 1]);
});

it('gives the plain result if CUPED has only zeros to go by', () => {
  const [a, b] = [sumsOf([0, 1, 4, 2, 0, 9]), sumsOf([3, 5, 2, 12, 8])];
  // From scipy.stats.ttest_ind.
  expect(figures(a, b, CUPED, FIXED, 'absolute').pValue).toBeCloseTo(0.1850895874217106, 10);
  expect(figures(a, b, CUPED, FIXED)).toEqual(figures(a, b, MEAN, FIXED));
});

it('gives a reason instead of NaN', () => {
  expect(differenceOf(sumsOf([1]), sumsOf([2]), MEAN)).toMatch(/^Not enough data: .* two players/);
  expect(differenceOf(sumsOf([0.1, 0.1, 0.1]), sumsOf([0.7, 0.7, 0.7]), MEAN)).toMatch(/same value/);
  expect(differenceOf(sumsOf([1, 2]), sumsOf([1, 3], [1, 1]), RATIO)).toMatch(/denominator is 0/);
  expect(effectsOf(differenceOf(sumsOf([0, 0]), sumsOf([1, 3]), MEAN), FIXED)).toMatchObject({
    absolute: { estimate: 2 },
    relative: null,
  });
});

it('plans by the textbook formula, (z₁ + z₂)² (v₁ + v₂) / d²', () => {
  const plan = { ...FIXED, mean: 0.2, deviation: null, lift: 0.1, comparisons: 1 };
  expect(playersForPower(0.8, plan)).toBe(6507);
  expect(playersForPower(0.8, { ...plan, mean: 5, deviation: 10 })).toBe(6280);
  expect(powerAt(6507, plan)).toBeCloseTo(0.8, 3);
});
