import { driftVariance } from '../../src/analytics/forecasts/backtests.js';
import { quantileOfBeliefs } from '../../src/analytics/forecasts/model-average.js';
import { fitMoverStayers } from '../../src/analytics/forecasts/mover-stayer.js';
import { poissonRegression } from '../../src/analytics/forecasts/poisson-regression.js';

it("fits a weighted Poisson regression with a prior as SciPy's optimiser does", () => {
  const rows = [
    [1, 410, 1000, 0.5],
    [2, 260, 900, 0.8],
    [3, 170, 800, 1],
    [5, 90, 600, 1],
    [8, 0, 5, 1],
  ];
  const fit = poissonRegression(
    rows.map(([age, count, exposure, weight]) => ({ x: Math.log(age), count, exposure, weight })),
    { mean: -0.2, deviation: 0.1 },
  );
  expect(fit.intercept).toBeCloseTo(-0.9623482, 6);
  expect(fit.slope).toBeCloseTo(-0.48416414, 6);
  expect(fit.levelVariance + fit.slopeVarianceAt(3)).toBeCloseTo(0.01789246, 6);
});

it("finds the quantiles of a mixture of logistic distributions as SciPy's root finder does", () => {
  const beliefs = [
    { weight: 0.7, mean: 0, variance: 0.04 },
    { weight: 0.3, mean: 1, variance: 0.25 },
  ];
  expect([0.025, 0.5, 0.975].map((probability) => quantileOfBeliefs(beliefs, 0.01, probability))).toEqual(
    [-0.416579, 0.102907, 1.674116].map((quantile) => expect.closeTo(quantile, 4)),
  );
});

it('recovers the stayers and the movers from exact counts', () => {
  const bins = Array.from({ length: 14 }, (_, index) => {
    const count = 1000 * (0.05 + 0.4 * Math.exp(-(index + 1) / 4));
    return { age: index + 1, count, gross: count, exposure: 1000, weight: 1 };
  });
  expect(fitMoverStayers(bins, 14).map(({ parameters }) => parameters)).toContainEqual({
    floor: expect.closeTo(0.05, 9),
    excess: expect.closeTo(0.4, 9),
    rate: 0.25,
  });
});

it('pools exact backtests with the prior, and ignores one that is all noise', () => {
  expect(driftVariance([])).toBeCloseTo(0.04, 9);
  expect(
    driftVariance([
      { drift: 0.6, noise: 0 },
      { drift: 0, noise: 0 },
    ]),
  ).toBeCloseTo((2 * 0.04 + 0.36) / 4, 9);
  expect(driftVariance([{ drift: 3, noise: 1e6 }])).toBeCloseTo(0.04, 5);
});
