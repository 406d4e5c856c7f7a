import { applyDescriptors } from '../../src/analytics/propensity/apply.js';
import { featureNameOf } from '../../src/analytics/propensity/descriptor.js';
import { prune } from '../../src/analytics/propensity/prune.js';
import { isBetter, qualityOf } from '../../src/analytics/propensity/quality.js';
import { calibrate, fitCalibration } from '../../src/analytics/propensity/scorer.js';
import { synthesise } from '../../src/analytics/propensity/synthesise.js';
import { layoutOf } from '../../src/analytics/propensity/timelines.js';
import { Random } from '../../src/analytics/random.js';

describe('a feature', () => {
  const HOUR = 3600;
  /** Hours before the cut-off, the event, the shop, and the price. */
  const EVENTS = [
    [100, 'buy', 'a', 50],
    [60, 'buy', 'a', 1],
    [59.75, 'buy', 'b', 2],
    [59.5, 'play'],
    [30, 'buy', 'b'],
    [2, 'buy', 'a', 9],
    [1, 'play'],
  ];

  function valuesOf(given) {
    const descriptor = {
      event: null,
      having: null,
      measure: null,
      newest: 0,
      oldest: 3,
      series: 'EVENTS',
      ...given,
    };
    const { events, categories, measures } = layoutOf([descriptor]);
    const rows = EVENTS.flatMap(([hours, name, shop, price = NaN]) => [
      ...[hours * HOUR, events.indexOf(name) + 1],
      ...categories.map(({ values }) => values.indexOf(shop) + 1),
      ...measures.map(() => price),
    ]);
    // The second player has no events.
    const timelines = {
      rows: Float32Array.from(rows),
      firstRow: Uint32Array.of(0, 7, 7),
      tenure: Float32Array.of(40, NaN),
    };
    return [...applyDescriptors([descriptor], timelines)[0]];
  }
  const price = { event: 'buy', measure: 'price' };

  it.each([
    [{ statistic: 'COUNT' }, 6, 0],
    [{ statistic: 'COUNT', newest: 1 }, 4, 0],
    [{ statistic: 'RECENCY', event: 'buy' }, 2, 72],
    [{ statistic: 'SPAN' }, 59 * HOUR, NaN],
    [{ statistic: 'TENURE' }, 40, NaN],
    [{ statistic: 'SHARE', event: 'buy', having: { property: 'shop', value: 'b' } }, 2 / 6, NaN],
    [{ ...price, statistic: 'SUM' }, 12, 0],
    [{ ...price, statistic: 'MEAN' }, 4, NaN],
    [{ ...price, statistic: 'MIN' }, 1, NaN],
    [{ ...price, statistic: 'LAST' }, 9, NaN],
    [{ ...price, statistic: 'SPREAD' }, Math.sqrt(38 / 3), NaN],
    [{ ...price, statistic: 'SKEW' }, 30 / (38 / 3) ** 1.5, NaN],
    [{ ...price, statistic: 'TREND' }, 4, NaN],
    [{ ...price, series: 'DAYS', statistic: 'MEAN' }, 6, NaN],
    [{ ...price, series: 'DAYS', statistic: 'TREND' }, 3, 0],
    [{ series: 'DAYS', statistic: 'COUNT' }, 3, 0],
    [{ series: 'SESSIONS', statistic: 'COUNT' }, 4, 0],
    [{ series: 'SESSIONS', statistic: 'MAX' }, 3, NaN],
    [{ series: 'SESSION_LENGTHS', statistic: 'SUM' }, 1800, 0],
    [{ series: 'GAPS', statistic: 'MAX' }, 29.5 * HOUR, NaN],
  ])('%j', (descriptor, expected, ofNobody) => {
    expect(valuesOf(descriptor)).toEqual([expect.closeTo(expected, 5), ofNobody]);
  });
});

it('candidates are many, each with a name of its own', () => {
  const vocabulary = ['buy', 'all', 'level up'].map((event) => ({
    event,
    values: [{ property: 'shop', value: 'a' }],
    measures: ['price', 'events'],
  }));
  const players = { currencies: ['USD', null], values: [{ property: 'country', value: 'JP' }] };
  const names = synthesise(vocabulary, players, 28, { isFromStart: false }).map(featureNameOf);
  expect(names.length).toBeGreaterThan(500);
  expect(new Set(names).size).toBe(names.length);
  expect(names).toEqual(
    expect.arrayContaining([
      'mean of daily sums of buy price, last 7 days',
      'count of "level up" events with shop a, 7 to 14 days before',
      'days since the last of buy events, lifetime',
      'country is JP',
    ]),
  );
});

it.each([
  [['EUR', 'USD'], 'revenue in EUR, lifetime'],
  [[], 'count of all events, lifetime'],
])("with the currencies %j, the baseline's money is %s", (currencies, money) => {
  expect(
    synthesise([], { currencies, values: [] }, 28, { isFromStart: false }).slice(0, 3).map(featureNameOf),
  ).toEqual([
    'hours since the last of all events, last 28 days',
    'count of days with all events, lifetime',
    money,
  ]);
});

it('pruning keeps the baseline, and drops the constant, the useless and the redundant', () => {
  const random = new Random(1);
  const outcomes = Float32Array.from({ length: 2000 }, () => random.below(2));
  const noisy = (noise) => outcomes.map((outcome) => outcome + noise * random.normal());
  const [strong, noise] = [noisy(1), () => outcomes.map(() => random.next())];
  const columns = [
    ...[noise(), noise(), outcomes.map(() => 0)],
    outcomes.map(() => 3),
    noise(),
    noisy(3),
    strong,
    strong.map((value) => 0.2 * random.normal() - 2 * value),
  ];
  const { kept, dropped } = prune({ columns, outcomes });
  expect([
    [0, 1, 2, 6, 5],
    [0, 1, 2, 7, 5],
  ]).toContainEqual(kept);
  expect(dropped).toEqual({ constant: 1, useless: 1, redundant: 1, surplus: 0 });
});

it('calibration tames a model that is twice too sure', () => {
  const random = new Random(2);
  const odds = Array.from({ length: 20_000 }, () => random.normal());
  const chance = (logOdds) => 1 / (1 + Math.exp(-logOdds));
  const predictions = (all) =>
    Float64Array.from(all.flatMap((each) => [chance(-2 * each), chance(2 * each)]));
  const calibration = fitCalibration(
    predictions(odds),
    Float64Array.from(odds, (each) => +random.chance(chance(each))),
  );
  expect([...calibrate(calibration, predictions([-1, 0, 2]))]).toEqual(
    [-1, 0, 2].map((each) => expect.closeTo(chance(each), 1.5)),
  );
});

it('deciles share the outcomes of equal probabilities', () => {
  const quality = qualityOf(
    Float64Array.of(0.9, 0.5, 0.5, 0.3, ...Array(6).fill(0.1)),
    Float64Array.of(1, 0, 1, 0, 0, 0, 0, 0, 0, 0),
  );
  expect(quality).toMatchObject({
    rate: 0.2,
    auc: 15.5 / 16,
    averagePrecision: expect.closeTo((1 + 2 / 3) / 2, 9),
  });
  expect(
    quality.deciles.slice(0, 4).map(({ rate, lift, precision, recall }) => [rate, lift, precision, recall]),
  ).toEqual([
    [1, 5, 1, 0.5],
    [0.5, 2.5, 0.75, 0.75],
    [0.5, 2.5, 2 / 3, 1],
    [0, 0, 0.5, 1],
  ]);
});

it.each([
  ['a lower log loss and a lower AUC', { auc: 0.65, logLoss: 0.4 }, false],
  ['a lower log loss and the same AUC', { auc: 0.75, logLoss: 0.4 }, true],
  ['a higher log loss and a clearly higher AUC', { auc: 0.8, logLoss: 0.6 }, true],
  ['a higher log loss and a barely higher AUC', { auc: 0.752, logLoss: 0.6 }, false],
  ['the same figures', { auc: 0.75, logLoss: 0.5 }, false],
])('decides whether a model with %s is better', (_, model, expected) => {
  expect(isBetter(model, { auc: 0.75, logLoss: 0.5 })).toBe(expected);
});
