import { differenceOf } from '../../src/analytics/experiments/difference.js';
import { effectsOf } from '../../src/analytics/experiments/inference.js';
import { addSums, NO_SUMS } from '../../src/analytics/experiments/sums.js';
import { Random } from '../../src/analytics/random.js';
import { significantShares } from './simulated-revenue.js';

const [FIXED, SEQUENTIAL, BAYESIAN] = ['FIXED_HORIZON', 'SEQUENTIAL', 'BAYESIAN'].map((analysis) => ({
  analysis,
  alpha: 0.05,
  tuning: 5000,
}));

describe('simulated tests of revenue', () => {
  const runs = Number(process.env.SIMULATED_RUNS ?? 1000);
  function simulate(sizes, options) {
    const shares = significantShares(sizes, options);
    if (process.env.SIMULATED_RUNS) console.log(sizes, options, shares);
    return shares;
  }

  it.each([
    [1000, 1000, 0.25],
    [5000, 5000, 0.7],
    [9000, 1000, 0.18],
    [1000, 9000, 0.18],
  ])(
    'at %i v %i seldom call a winner in an A/A test, and still find a real lift',
    (control, treatment, power) => {
      for (const [metric, byAnalysis] of Object.entries(simulate([control, treatment], { runs })))
        expect([metric, Object.entries(byAnalysis).filter(([, share]) => share > 0.065)]).toEqual([
          metric,
          [],
        ]);

      const found = simulate([control, treatment], { runs: runs / 4, lift: 1 });
      expect(found.revenue.fixed).toBeGreaterThan(power);
      expect(found['capped at 95'].fixed).toBeGreaterThan(found.revenue.fixed + 0.1);
    },
  );
});

describe('a lift in conversion', () => {
  const lift = (players, control, treatment, settings) =>
    effectsOf(
      differenceOf(
        ...[control, treatment].map((sum) => ({ ...NO_SUMS, count: players, sum, squares: sum })),
        { kind: 'PROPORTION', isAdjusted: false },
      ),
      settings,
    ).relative;

  // The ends are the roots of Fieller's equation, by scipy.optimize.brentq.
  it('from 10 to 200 is beyond doubt, even where it has no upper limit', () => {
    const fixed = lift(20_000, 10, 200, FIXED);
    expect(fixed.pValue / 1.740876661e-39).toBeCloseTo(1, 5);
    expect(fixed).toMatchObject({
      isBounded: true,
      interval: { low: expect.closeTo(11.043576, 5), high: expect.closeTo(51.891071, 5) },
    });
    const sequential = lift(20_000, 10, 200, SEQUENTIAL);
    expect(sequential.pValue).toBeLessThan(1e-30);
    expect(sequential).toMatchObject({
      isBounded: false,
      interval: { low: expect.closeTo(8.419871, 5), high: Number.MAX_VALUE },
    });
  });

  it('from 10 to 0 is not surely a loss of everything', () => {
    // Each count takes half of the variance of 10, so (10r)² = 1.96² (5 + 5r²), and the ratio r is 0.488.
    expect(lift(20_000, 10, 0, BAYESIAN).interval).toEqual({ low: -1, high: expect.closeTo(0.488 - 1, 2) });
  });
});

it('gives the same verdict on both scales, within an interval that holds the estimate, on random players', () => {
  const random = new Random(5);
  const variant = (shift) =>
    Array.from({ length: 2 + random.below(40) }, () => {
      const [y, x] = [shift + Math.exp(2 * random.normal()), 1 + random.poisson(1)].map((value) =>
        random.chance(0.3) ? 0 : value,
      );
      return {
        ...NO_SUMS,
        count: 1,
        sum: y,
        squares: y * y,
        negatives: Number(y < 0),
        secondSum: x,
        secondSquares: x * x,
        products: x * y,
      };
    }).reduce(addSums);
  const leavesOutZero = ({ interval }) => interval.low > 0 || interval.high < 0;

  const outcomes = new Set();
  const faults = [];
  for (let run = 0; run < 3000; run++) {
    const [control, treatment] = [0, 1].map(() => variant(random.pick([0, 0, 30, -30])));
    const method = random.pick([{ kind: 'MEAN' }, { kind: 'MEAN', isAdjusted: true }, { kind: 'RATIO' }]);
    const prior = { mean: 2 * random.normal(), deviation: Math.exp(random.normal()) };
    const settings = random.pick([FIXED, { ...SEQUENTIAL, tuning: 50 }, BAYESIAN, { ...BAYESIAN, prior }]);
    const difference = differenceOf(control, treatment, method);
    const { absolute, relative } = typeof difference === 'string' ? {} : effectsOf(difference, settings);
    if (!relative) continue;

    const { estimate, interval, pValue, chanceToWin } = relative;
    const isSignificant = leavesOutZero(absolute);
    const isRight =
      leavesOutZero(relative) === isSignificant &&
      (pValue ?? 2 * Math.min(chanceToWin, 1 - chanceToWin)) < 0.05 === isSignificant &&
      interval.low <= estimate &&
      estimate <= interval.high &&
      (interval.low >= -1 || control.negatives + treatment.negatives > 0);
    if (!isRight) faults.push({ absolute, relative });
    outcomes.add(`${isSignificant} ${relative.isBounded}`);
  }
  expect(faults).toEqual([]);
  expect(outcomes.size).toBe(4);
});
