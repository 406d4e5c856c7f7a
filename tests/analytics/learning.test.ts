import { encode, fitEncoding } from '../../src/analytics/learning/encoding.js';
import { leakStatisticsOf } from '../../src/analytics/learning/leaks.js';
import { LinearTerms } from '../../src/analytics/learning/linear-terms.js';
import { aucOf, confusionOf, metricsOf } from '../../src/analytics/learning/metrics.js';
import { ALGORITHMS, candidatesOf, fitPipeline, predict } from '../../src/analytics/learning/pipeline.js';
import { stratifiedFolds } from '../../src/analytics/learning/splits.js';
import { cellOf, targetOf } from '../../src/analytics/learning/table.js';
import { indices } from '../../src/analytics/matrix.js';
import { Random } from '../../src/analytics/random.js';
import { fitOnAllCores } from '../../src/workers/learning.js';
import { withWorkers } from '../../src/workers/pool.js';

const columnOf = (cells) => ({
  isCategory: cells.some((cell) => typeof cell === 'string'),
  values: Float32Array.from(cells, cellOf),
});
const tableOf = (rows, classes) => ({
  columns: rows[0].slice(0, -1).map((_, place) => columnOf(rows.map((row) => row[place]))),
  target: { classes, values: Float64Array.from(rows, (row) => row.at(-1)) },
});
const rowsOf = (count, make, random = new Random(1)) =>
  Array.from({ length: count }, (_, n) => make(random, n));
const predictAll = (pipeline, table) =>
  predict(
    pipeline,
    table.columns.map(({ values }) => values),
  );

describe("linear coefficients equal scikit-learn 1.2's", () => {
  // ElasticNet(alpha = 0.05) on the scaled target, and LogisticRegression(C = 1 / (0.05 * 120), solver = 'saga').
  // prettier-ignore
  it.each([
    [0, 0, [[0, 0.74245, -0.345, 0.07893, 0.0238, 0.18345, -0.20726]]],
    [0, 0.5, [[0.02223, 0.76468, -0.32706, 0.04071, 0, 0.10551, -0.17219]]],
    [0, 1, [[0.02698, 0.78994, -0.30797, 0, 0, 0.03328, -0.11422]]],
    [2, 0, [[-0.46399, 1.50821, -0.42713, 0.68421, -0.01171, 0.35083, -0.33912]]],
    [2, 0.5, [[-0.4758, 1.67295, -0.33236, 0.52333, 0, 0.12339, -0.08786]]],
    [2, 1, [[-0.48638, 2.16988, -0.20791, 0.12833, 0, 0, 0]]],
    [3, 0, [[-0.12434, -1.10175, 0.75149, -0.42968, -0.04361, -0.18639, 0.22999], [0.42256, -0.05561, -0.12141, 0.07403, 0.00228, -0.01977, 0.01749], [-0.29822, 1.15736, -0.63008, 0.35565, 0.04133, 0.20616, -0.24748]]],
    [3, 0.5, [[-0.11039, -1.13548, 0.78736, -0.32366, 0, 0, 0], [0.38745, 0, 0, 0, 0, 0, 0], [-0.27707, 1.27267, -0.46567, 0.13519, 0, 0, -0.02116]]],
  ])('for %i classes and an L1 ratio of %d', (classes, l1Ratio, expected) => {
    const rows = rowsOf(120, (_, n) => {
      const [a, b, kind] = [((n * 37) % 101) / 10, ((n * 53) % 89) - 40, (n * 7) % 3];
      const y = 2 * a - 0.1 * b + [0, 1, -2][kind] + 3 * (((n * 29) % 31) / 10 - 1.5);
      return [a, b, a / 2 + ((n * 17) % 23) / 5, `k${kind}`, [y, null, +(y > 10), +(y > 6) + +(y > 13)][classes]];
    });
    const { model, codings } = fitPipeline(tableOf(rows, classes), indices(120), { algorithm: 'LINEAR', settings: { strength: 0.05, l1Ratio } }, 1);
    const terms = [0, 1, 2, 3, ...['k0', 'k1', 'k2'].map((kind) => 4 + codings[3].codes.indexOf(cellOf(kind)))];
    expect(model.weights.map((weights) => terms.map((term) => weights[term]))).toEqual(
      expected.map((weights) => weights.map((weight, term) => (weight === 0 && term > 0 ? 0 : expect.closeTo(weight, 3)))),
    );
  });
});

it.each([0, 1, 2, 3, 4, 5, 20])(
  'sums the products of %i numbers, two categories and the target',
  (numbers) => {
    const random = new Random(numbers);
    const [rows, from, to] = [12_000, 7, 11_990];
    const levels = [3, ...Array(numbers).fill(0), 2];
    const features = levels.map((levels) => ({
      levels,
      values: Float32Array.from({ length: rows }, () =>
        levels ? random.below(levels) : random.below(9) - 4,
      ),
    }));
    const target = Float64Array.from({ length: rows }, () => random.below(100) / 4);

    const size = numbers + 7;
    const expected = new Float64Array(size * size);
    for (let row = from; row < to; row++) {
      const cells = features.flatMap(({ levels, values }) =>
        levels ? Array.from({ length: levels }, (_, level) => +(values[row] === level)) : values[row],
      );
      const terms = [1, ...cells, target[row]];
      terms.forEach((x, a) => terms.forEach((y, b) => (expected[a * size + b] += x * y)));
    }
    expect(new LinearTerms(features).gram(target, from, to)).toEqual(expected);
  },
);

describe.each(ALGORITHMS)('%s', (algorithm) => {
  const [candidate] = candidatesOf([algorithm], {
    trees: [20],
    minLeafRows: [10],
    featureShare: [0.6],
    depth: [4],
    maxRounds: [100],
  });
  /** The signal has a variance of 4 + 2 / 3, and the noise of 1. */
  const world = (classes) => (random) => {
    const [x, kind] = [random.normal(), random.below(3)];
    const y = 2 * x + kind - 1 + random.normal();
    return [
      x,
      `kind ${kind}`,
      random.chance(0.3) ? null : random.normal(),
      7,
      `noise ${random.below(80)}`,
      [y, null, +(y > 0), +(y > -1) + +(y > 1)][classes],
    ];
  };

  // The best possible: an R² of 14 / 17, and an accuracy of 1 - arctan(1 / sqrt(14 / 3)) / pi = 0.86 for two classes.
  it.each([
    [0, 'r2', 0.78],
    [2, 'accuracy', 0.83],
    [3, 'auc', 0.88],
  ])('learns %i classes, through missing values, constants and noise', (classes, metric, least) => {
    const table = tableOf(rowsOf(4000, world(classes)), classes);
    const [training, test] = [indices(4000).subarray(0, 2000), indices(4000).subarray(2000)];
    const pipeline = JSON.parse(JSON.stringify(fitPipeline(table, training, candidate, 1)));
    const predictions = predict(
      pipeline,
      table.columns.map(({ values }) => values),
      test,
    );
    expect(metricsOf(targetOf(table.target, test), predictions)[metric]).toBeGreaterThan(least);
    if (classes > 0) expect(predictions.reduce((sum, each) => sum + each)).toBeCloseTo(2000, 1);
  });

  it('gives the same predictions from one thread and from a team', async () => {
    const table = tableOf(rowsOf(6001, world(3)), 3);
    const inTeam = await withWorkers(new AbortController().signal, (run) =>
      fitOnAllCores(run, table, indices(6001), candidate, 5),
    );
    const [expected, found] = [fitPipeline(table, indices(6001), candidate, 5), inTeam].map((pipeline) =>
      predictAll(pipeline, table),
    );
    expect(Math.max(...found.map((each, at) => Math.abs(each - expected[at])))).toBeLessThanOrEqual(
      algorithm === 'LINEAR' ? 1e-3 : 0,
    );
  });

  it('predicts for a value that it never saw, and with no feature that varies', () => {
    const pipeline = fitPipeline(
      tableOf(
        rowsOf(200, (_, n) => [1, 'same', +(n % 4 === 0)]),
        2,
      ),
      indices(200),
      candidate,
      1,
    );
    expect(predictAll(pipeline, tableOf([[null, 'new', 0]], 2))[1]).toBeCloseTo(0.25, 1);
  });
});

it.each(['RANDOM_FOREST', 'GRADIENT_BOOSTING'])('%s finds a threshold and an interaction', (algorithm) => {
  const rows = rowsOf(3000, (random) => [random.next(), random.pick(['a', 'b', 'c'])]).map(([x, kind]) => [
    x,
    kind,
    +(x > 0.3 && kind !== 'b'),
  ]);
  const pipeline = fitPipeline(
    tableOf(rows, 2),
    indices(3000),
    candidatesOf([algorithm], { featureShare: [1] })[0],
    1,
  );
  const probe = tableOf(
    [
      [0.28, 'a', 0],
      [0.32, 'a', 0],
      [0.9, 'b', 0],
      [0.9, 'c', 0],
    ],
    2,
  );
  expect([...predictAll(pipeline, probe)].filter((_, at) => at % 2).map(Math.round)).toEqual([0, 1, 0, 1]);
});

it('boosting stops early on noise', () => {
  const table = tableOf(
    rowsOf(2000, (random) => [random.next(), random.next(), random.below(2)]),
    2,
  );
  expect(
    fitPipeline(table, indices(2000), candidatesOf(['GRADIENT_BOOSTING'], { depth: [6] })[0], 1).model.trees
      .length,
  ).toBeLessThan(20);
});

it('preparation sees only the training rows', () => {
  const columns = [columnOf([1, 3, null, 2, 1000, null]), columnOf(['a', 'b', 'b', null, 'c', null])];
  const codings = columns.map((column) => fitEncoding(column, indices(4)));
  expect(codings[0]).toEqual({ kind: 'SCALED', mean: 2, deviation: Math.sqrt(0.5) });
  const { features } = encode(
    codings,
    columns.map(({ values }) => values),
    indices(6),
  );
  expect(features[0].values[5]).toBe(0);
  expect([...features[1].values]).toEqual([1, 0, 0, 0, 2, 0]);
  expect(fitEncoding(columnOf(rowsOf(51, (_, n) => `v${n}`)), indices(51)).kind).toBe('HASHED');
});

describe('metrics', () => {
  it("of three classes equal scikit-learn's weighted ones", () => {
    const target = { classes: 3, values: Float64Array.of(0, 0, 0, 0, 1, 1, 1, 2, 2, 0) };
    const tenths = '721 532 253 433 253 541 181 127 343 334'.replaceAll(' ', '');
    const predictions = Float64Array.from(tenths, (digit) => digit / 10);
    const expected = {
      accuracy: 0.6,
      precision: 0.625,
      recall: 0.6,
      f1: 0.604761905,
      auc: 0.830178571,
      logLoss: 0.817275279,
    };
    for (const [name, value] of Object.entries(expected))
      expect(metricsOf(target, predictions)[name]).toBeCloseTo(value, 8);
    expect(confusionOf(target, predictions)).toEqual([
      [3, 1, 1],
      [1, 2, 0],
      [0, 1, 1],
    ]);
  });

  it("of two are the second class's, and of a number are its errors", () => {
    const two = metricsOf(
      { classes: 2, values: Float64Array.of(1, 1, 1, 0) },
      Float64Array.of(0.1, 0.9, 0.6, 0.4, 0.8, 0.2, 0.6, 0.4),
    );
    expect(two).toMatchObject({ accuracy: 0.5, precision: 1, recall: 1 / 3, f1: 0.5, auc: 0.5, mse: null });
    expect(aucOf(Float64Array.of(1, 2), () => true)).toBeNull();
    const number = metricsOf(
      { classes: 0, values: Float64Array.of(0, 2, 4, 6) },
      Float64Array.of(1, 2, 4, 3),
    );
    expect(number).toMatchObject({ mae: 1, mse: 2.5, rmse: Math.sqrt(2.5), r2: 0.5, auc: null });
  });
});

it('folds hold every row once, with equal shares of each class', () => {
  const target = { classes: 2, values: Float64Array.from(indices(103), (n) => +(n < 10)) };
  const folds = stratifiedFolds(indices(103), target, 5, new Random(3));
  expect(folds.flatMap((fold) => [...fold]).sort((a, b) => a - b)).toEqual([...indices(103)]);
  expect(folds.map((fold) => [fold.length, fold.filter((n) => n < 10).length])).toEqual([
    [21, 2],
    [21, 2],
    [21, 2],
    [20, 2],
    [20, 2],
  ]);
});

describe('evidence of a leak', () => {
  const weigh = (classes, make) => {
    const table = tableOf(rowsOf(1000, make), classes);
    return leakStatisticsOf(table.columns[0], table.target, indices(1000));
  };
  it.each([
    ['a renaming of the classes', 3, (_, n) => ['xyz'[n % 3], n % 3]],
    ['a flag for one class', 3, (_, n) => [+(n % 3 === 1), n % 3]],
    ['a falling function of a number', 0, (_, n) => [1 / (n + 1), n]],
    [
      'bands of a number, with gaps',
      0,
      (random, n) => [random.chance(0.2) ? null : n < 400 ? 'low' : 'high', n],
    ],
  ])('is found for %s', (_, classes, make) => {
    expect(weigh(classes, make).isRecoding).toBe(true);
  });

  it('is found for an amount that only a rare class has', () => {
    expect(weigh(2, (_, n) => [n < 12 ? 1 + n : 0, +(n < 12)]).strength).toBe(1);
  });

  it('is not found for noise, or for an honest feature', () => {
    expect(weigh(2, (random) => [random.next(), random.below(2)])).toMatchObject({
      isRecoding: false,
      certainty: null,
      strength: expect.closeTo(0, 0),
    });
    const honest = weigh(0, (random) => [random.normal()].flatMap((x) => [x, x + random.normal()]));
    expect(honest.isRecoding).toBe(false);
    expect(honest.strength).toBeLessThan(0.6);
  });
});
