import fc from 'fast-check';
import { refreshSummaries } from '../../src/store/summaries/refresh.js';
import { requireGame } from '../../src/store/games.js';
import { useDatabase } from '../support/database.js';
import { experimentTools } from '../support/experiments.js';
import { jsonLines } from '../support/files.js';
import { group, RICH, segmentTools, THREE_KINDS } from '../support/segments.js';
import { useBothBackends } from '../support/server.js';

const database = useDatabase();
const server = useBothBackends(database);
const { create, expose, results } = experimentTools(server);

const DAY = 86_400_000;
const FIRST = Date.parse('2024-03-01T00:00:00Z');
const at = (days) => new Date(FIRST + days * DAY).toISOString();
const seen = (player, variant, days = 0) => ({
  player,
  event: '$exposure',
  time: at(days),
  experiment: 'gate',
  variant,
});
const did = (player, event, days, more = {}) => ({ player, event, time: at(days), ...more });
const load = async (events, options = {}) =>
  (await database.load('events', jsonLines(...events), options)).game;
const MEANS = 'metrics { variants { players uncounted mean } }';
const means = ({ metrics }) => metrics.map(({ variants }) => variants.map(Object.values));

it('counts only what follows the first exposure, and only windows that are over', async () => {
  const game = await load([
    ...[seen('early', 'a', 1), seen('early', 'a', 3), did('early', 'buy', 0.5), did('early', 'play', 2.5)],
    ...[seen('buyer', 'a', 1), did('buyer', 'buy', 1), did('buyer', 'buy', 2.9), did('buyer', 'buy', 3)],
    ...[seen('slow', 'b', 1), did('slow', 'buy', 4)],
    ...[seen('recent', 'b', 9), did('recent', 'buy', 10)],
  ]);
  await create(game, {
    metrics: [
      { key: 'converted', convertedBy: 'buy', windowDays: 2 },
      { key: 'buys', count: 'buy', windowDays: 2 },
      { key: 'ever', count: 'buy' },
      { key: 'd1', retentionDay: 1 },
    ],
  });
  expect(means(await results(game, MEANS))).toEqual([
    [
      [2, 0, 0.5],
      [1, 1, 0],
    ],
    [
      [2, 0, 1],
      [1, 1, 0],
    ],
    [
      [2, 0, 1.5],
      [2, 0, 1],
    ],
    [
      [2, 0, 1],
      [1, 1, 0],
    ],
  ]);
});

it('leaves out and reports those who saw two variants, or one that is not the experiment’s', async () => {
  const game = await load([
    seen('p', 'a'),
    seen('q', 'b'),
    seen('both', 'a'),
    seen('both', 'b', 1),
    seen('odd', 'B'),
    did('p', 'buy', 1),
  ]);
  await create(game, {
    metrics: [
      { key: 'm', count: 'buy' },
      { key: 'typo', count: 'bye' },
    ],
  });
  const answer = await results(
    game,
    'players mixedPlayers warnings metrics { variants { reason absolute { pValue } } }',
  );
  expect(answer).toMatchObject({ players: 2, mixedPlayers: 1 });
  expect(answer.metrics[0].variants[1]).toEqual({
    absolute: null,
    reason: expect.stringMatching(/^Not enough data/),
  });
  expect(answer.warnings).toEqual(
    [/"bye".*"buy"/, /more than one variant.*: 1\./, /"B".*: 1\./, /^Not enough data/].map((text) =>
      expect.stringMatching(text),
    ),
  );
});

it('caps at a percentile of the values that are not 0', async () => {
  const players = ['a', 'b'].flatMap((arm) =>
    Array.from({ length: 1000 }, (_, n) => ({ player: arm + n, arm, paid: n < 5 ? 10 : 0 })),
  );
  const { game } = await database.load('players', jsonLines(...players));
  await create(game, {
    variantProperty: 'arm',
    metrics: [{ key: 'paid', property: 'paid', capPercentile: 99 }],
  });
  expect(means(await results(game, MEANS))).toEqual([
    [
      [1000, 0, 0.05],
      [1000, 0, 0.05],
    ],
  ]);
});

it('finds the variants Yes and No in a property that was imported as booleans', async () => {
  const { game } = await database.load('players', 'player,treated,spent\np,Yes,4\nq,Yes,2\nr,No,1\n');
  await create(game, {
    variantProperty: 'treated',
    variants: [{ key: 'No' }, { key: 'Yes' }],
    metrics: [{ key: 'spent', property: 'spent' }],
  });
  expect(means(await results(game, MEANS))[0]).toEqual([
    [1, 0, 1],
    [2, 0, 3],
  ]);
  expect(await server.game(game, 'playersById(playerIds: ["p"]) { variant(experiment: "gate") }')).toEqual({
    playersById: [{ variant: 'Yes' }],
  });
});

it('caps negative values by their size, and leaves 0 as it is', async () => {
  const players = [0, 0, -10, -20, -500].map((spent, n) => ({ player: `p${n}`, arm: 'a', spent }));
  const { game } = await database.load('players', jsonLines(...players));
  await create(game, {
    variantProperty: 'arm',
    metrics: [{ key: 'spent', property: 'spent', capPercentile: 75 }],
  });
  // The cap is half-way from 20 to 500.
  expect(means(await results(game, MEANS))[0][0]).toEqual([5, 0, -(10 + 20 + 260) / 5]);
});

it('warns that players without a start are in no window of a test that was assigned elsewhere', async () => {
  const { game } = await database.load(
    'players',
    jsonLines(...['p', 'q', 'r'].map((player) => ({ player, arm: 'a' }))),
  );
  await database.load('events', jsonLines({ player: 'p', event: 'buy', time: '2024-01-01' }), { game });
  const metrics = [
    { key: 'ever', convertedBy: 'buy' },
    { key: 'soon', convertedBy: 'buy', windowDays: 7 },
  ];
  await create(game, { variantProperty: 'arm', metrics });
  expect((await results(game, 'warnings')).warnings).toContainEqual(
    expect.stringContaining('are left out of "soon": 2.'),
  );
});

it('analyses a test that was assigned elsewhere, corrects its p-values, and warns of a lopsided split', async () => {
  const players = [
    ...[0, 1, 4, 2, 0, 9].map((rounds, n) => ({ player: `a${n}`, arm: 'a', rounds, stayed: n < 3 })),
    ...[3, 5, 2, 12, 8, null].map((rounds, n) => ({ player: `b${n}`, arm: 'b', rounds, stayed: n < 3 })),
    { player: 'outside', rounds: 1000 },
  ];
  const { game } = await database.load('players', jsonLines(...players));
  const metrics = ['rounds', 'stayed'].map((key) => ({ key, property: key }));
  await create(game, { variantProperty: 'arm', metrics, variants: [{ key: 'a', weight: 19 }, { key: 'b' }] });
  const answer = await results(
    game,
    'warnings metrics { variants { uncounted absolute { pValue adjustedPValue standardError } } }',
  );
  expect(answer.metrics.map(({ variants }) => variants[1])).toMatchObject([
    // From scipy.stats.ttest_ind.
    {
      uncounted: 1,
      absolute: { pValue: expect.closeTo(0.18508959, 7), adjustedPValue: expect.closeTo(0.37017917, 7) },
    },
    {
      uncounted: 0,
      absolute: { pValue: 1, standardError: expect.closeTo(Math.sqrt(0.25 / 6 + 0.25 / 6), 10) },
    },
  ]);
  expect(answer.warnings).toEqual([
    expect.stringMatching(/^Sample ratio mismatch/),
    'Players with no number in "rounds" are left out of the metric "rounds", not taken for 0: 1.',
  ]);
  expect(
    await server.game(game, 'playersById(playerIds: ["b1", "outside"]) { variant(experiment: "gate") }'),
  ).toEqual({ playersById: [{ variant: 'b' }, { variant: null }] });
});

describe('a lift', () => {
  const EFFECT = 'estimate standardError interval { low high } isBounded pValue adjustedPValue';

  /** Each variant is its size and its players' values that aren't 0. Returns the treatment's result, and the warnings. */
  async function compare(control, treatment) {
    const players = Object.entries({ a: control, b: treatment }).flatMap(([arm, [size, values]]) =>
      Array.from({ length: size }, (_, n) => ({ player: arm + n, arm, spend: values[n] ?? 0 })),
    );
    const { game } = await database.load('players', jsonLines(...players));
    await create(game, {
      variantProperty: 'arm',
      variants: [
        { key: 'a', weight: control[0] },
        { key: 'b', weight: treatment[0] },
      ],
      metrics: [{ key: 'spend', property: 'spend' }],
    });
    const { warnings, metrics } = await results(
      game,
      `warnings metrics { variants { absolute { ${EFFECT} } relative { ${EFFECT} } } }`,
    );
    return { warnings, ...metrics[0].variants[1] };
  }

  it('is not significant where a small variant happens to have no big spender', async () => {
    const { absolute, relative, warnings } = await compare([2000, [500, 800, 300]], [200, []]);
    // The standard error of scipy.stats.ttest_ind with equal variances. Welch's is 0.495.
    expect(absolute.standardError).toBeCloseTo(1.564937, 5);
    expect(absolute.pValue).toBeGreaterThan(0.5);
    expect(relative).toMatchObject({
      ...{ estimate: -1, interval: { low: -1, high: Number.MAX_VALUE }, isBounded: false },
      ...{ pValue: absolute.pValue, adjustedPValue: absolute.pValue },
    });
    // (500² + 800² + 300²)² / (500⁴ + 800⁴ + 300⁴) = 2.0
    expect(warnings).toEqual([
      expect.stringMatching(/^A few players carry the metric "spend".* 2 of 2200.* capPercentile/),
    ]);
  });

  it('may be below -100% only if the metric can be negative', async () => {
    const { relative, warnings } = await compare([4, [4, 5, 6, 5]], [4, [-9, 1, -3, 1]]);
    expect(relative.estimate).toBe(-1.5);
    expect(relative.interval.low).toBeLessThan(-1.5);
    expect(warnings).toEqual([]);
  });

  it('of revenue per purchase is tested among the payers', async () => {
    const prices = { a: [1, 5, 2, 9, 0, 0, 0], b: [4, 12, 7, 20, 0, 0, 0] };
    const game = await load(
      Object.entries(prices).flatMap(([arm, ofArm]) =>
        ofArm.flatMap((price, n) => [
          seen(arm + n, arm),
          ...(price ? [did(arm + n, 'buy', 1, { price })] : []),
        ]),
      ),
    );
    await create(game, {
      metrics: [
        {
          key: 'price',
          ratio: { numerator: { event: 'buy', property: 'price' }, denominator: { event: 'buy' } },
        },
      ],
    });
    const { metrics } = await results(game, 'metrics { variants { absolute { pValue } } }');
    // From scipy.stats.ttest_ind, on the four payers of each variant.
    expect(metrics[0].variants[1].absolute.pValue).toBeCloseTo(0.16592497, 7);
  });
});

it('takes a number whose square would underflow for 0', async () => {
  const game = await load([seen('ann', 'a'), did('ann', 'buy', 1, { risk: 1e-200 })]);
  await database.load('players', jsonLines({ player: 'ann', risk: 1e-200 }), { game });
  await create(game, {
    metrics: [
      { key: 'own', property: 'risk' },
      { key: 'sum', sum: { event: 'buy', property: 'risk' } },
    ],
  });
  expect(means(await results(game, MEANS)).map(([control]) => control)).toEqual([
    [1, 0, 0],
    [1, 0, 0],
  ]);
});

it('warns of an audience by a property that nobody has', async () => {
  const { game } = await database.load('players', jsonLines({ player: 'ann', country: 'FI' }));
  await create(game, { audience: { conditions: [{ field: 'contry', value: 'FI' }] } });
  expect((await results(game, 'warnings')).warnings).toEqual([
    'No player has the property "contry". The nearest: "country".',
  ]);
});

it('breaks down by the segment at first exposure, not by the one now', async () => {
  const segments = segmentTools(database, server);
  const game = await segments.load(THREE_KINDS);
  await segments.train(game, { features: ['gold', 'wins'], minClusters: 3, maxClusters: 3 });
  const [wasNew, rich] = (await segments.labels(game, 'new0', 'rich0')).split(' ');
  await create(game, { metrics: [{ key: 'gold', property: 'gold' }] });
  const exposeAll = () =>
    expose(game, ...['new0', 'new1', 'new2', 'rich0', 'rich1', 'stranger'].map((playerId) => ({ playerId })));
  await exposeAll();
  await segments.load(group('new', 2, RICH), game);
  await exposeAll();

  expect(await segments.labels(game, 'new0')).toBe(rich);
  expect((await results(game, 'segments { key players }', 'segmentation: "default"')).segments).toEqual([
    { key: wasNew, players: 3 },
    { key: rich, players: 2 },
    { key: null, players: 1 },
  ]);
});

it('gives retention by variant, in which an exposure is no activity', async () => {
  const game = await load([
    ...['p', 'q', 'r', 'both'].map((player) => did(player, 'play', 0)),
    ...[did('p', 'play', 1), did('r', 'play', 5), seen('p', 'a'), seen('both', 'a'), seen('both', 'b')],
  ]);
  await create(game);
  const series = async () =>
    (
      await server.game(
        game,
        'retention(input: { offsets: [1], breakdown: { by: VARIANT, name: "gate" } }) { series { key overall { size points { retained } } } }',
      )
    ).retention.series.map(({ key, overall }) => [key, overall.size, overall.points[0].retained]);
  expect(await series()).toEqual([
    ['a', 1, 1],
    [null, 3, 0],
  ]);

  await expose(game, { playerId: 'q', variant: 'b', occurredAt: at(1) });
  await refreshSummaries(database.db, (await requireGame(database.db, game)).id);
  expect(await series()).toEqual([
    ['a', 1, 1],
    ['b', 1, 0],
    [null, 2, 0],
  ]);
});

describe('on random players', () => {
  const time = fc.noBias(fc.integer({ min: 0, max: 20 * 4 })).map((quarters) => quarters / 4);
  const player = fc.record({
    exposures: fc.array(fc.record({ days: time, variant: fc.constantFrom('a', 'b') }), {
      minLength: 1,
      maxLength: 2,
    }),
    events: fc.array(
      fc.record({
        days: time,
        event: fc.constantFrom('buy', 'play'),
        price: fc.integer({ min: 0, max: 50 }),
      }),
      { maxLength: 20, size: 'max' },
    ),
  });
  const price = { event: 'buy', property: 'price' };
  const METRICS = [
    { retentionDay: 2 },
    { retentionDay: 1, cupedDays: 3 },
    { convertedBy: 'buy', windowDays: 3 },
    { count: 'play' },
    { count: 'play', windowDays: 5, cupedDays: 4 },
    { sum: price, windowDays: 6, capPercentile: 80 },
    { ratio: { numerator: price, denominator: { event: 'play' } }, windowDays: 7 },
  ];

  const total = (values) => values.reduce((sum, value) => sum + value, 0);
  const mean = (values) => total(values) / values.length;
  const covariance = (xs, ys, lost = 1) =>
    total(xs.map((x, n) => (x - mean(xs)) * (ys[n] - mean(ys)))) / (xs.length - lost);

  /** A player's value and second value, or nothing while their window is open. The game is 6 hours behind UTC. */
  function naiveValues({ exposures, events }, metric, last) {
    const start = Math.min(...exposures.map(({ days }) => days));
    const dayOf = (days) => Math.floor(days - 0.25);
    if (metric.retentionDay) {
      const offsets = new Set(events.map(({ days }) => dayOf(days) - dayOf(start)));
      if (dayOf(start) + metric.retentionDay >= dayOf(last)) return [];
      return [
        [
          Number(offsets.has(metric.retentionDay)),
          [...offsets].filter((day) => day < 0 && day >= -metric.cupedDays).length,
        ],
      ];
    }
    if (start + metric.windowDays > last) return [];
    const sum = ({ event, property }, from, to = Infinity) =>
      total(
        events
          .filter((each) => each.event === event && each.days >= start + from && each.days < start + to)
          .map((each) => each[property] ?? 1),
      );
    const what = metric.ratio?.numerator ?? metric.sum ?? { event: metric.convertedBy ?? metric.count };
    const value = sum(what, 0, metric.windowDays);
    return [
      [
        metric.convertedBy ? Math.min(value, 1) : value,
        metric.ratio ? sum(metric.ratio.denominator, 0, metric.windowDays) : sum(what, -metric.cupedDays, 0),
      ],
    ];
  }

  function naiveEffect(players, metric) {
    const last = Math.max(...players.flatMap(({ events }) => events.map(({ days }) => days)));
    const arms = ['a', 'b'].map((arm) =>
      players
        .filter(({ exposures }) => exposures.every(({ variant }) => variant === arm))
        .flatMap((each) => naiveValues(each, metric, last)),
    );
    if (metric.capPercentile) {
      const paid = arms
        .flat()
        .map(([y]) => y)
        .filter(Boolean)
        .sort((a, b) => a - b);
      const place = (metric.capPercentile / 100) * (paid.length - 1);
      const cap = paid[Math.floor(place)] + (place % 1) * (paid[Math.ceil(place)] - paid[Math.floor(place)]);
      for (const row of arms.flat()) row[0] = Math.min(row[0], cap);
    }
    const columns = (rows) => [0, 1].map((column) => rows.map((row) => row[column]));
    const [allY, allX] = columns(arms.flat());
    const theta = metric.cupedDays ? covariance(allX, allY) / covariance(allX, allX) : 0;
    const samples = arms.map((rows) => rows.filter(([y, x]) => !metric.ratio || y !== 0 || x !== 0));
    const [a, b] = samples.map(columns).map(([ys, xs]) => {
      const ratio = mean(ys) / mean(xs);
      const values = ys.map((y, n) =>
        metric.ratio ? ratio + (y - ratio * xs[n]) / mean(xs) : y - theta * xs[n],
      );
      return {
        count: ys.length,
        mean: mean(values),
        error: covariance(values, values, metric.retentionDay || metric.convertedBy ? 0 : 1) / ys.length,
      };
    });
    const pooled =
      total([a, b].map(({ count, error }) => (count - 1) * count * error)) / (a.count + b.count - 2);
    const isUneven = Math.max(a.count / b.count, b.count / a.count) > 1.25;
    const variance = Math.max(a.error + b.error, isUneven ? pooled / a.count + pooled / b.count : 0);
    return {
      estimate: expect.closeTo(b.mean - a.mean, 8),
      standardError: expect.closeTo(Math.sqrt(variance), 8),
    };
  }

  it.each(
    fc
      .sample(fc.array(player, { minLength: 80, maxLength: 100 }), { seed: 8, numRuns: 4 })
      .map((world) => [world]),
  )('every kind of metric equals a naive calculation (%#)', async (players) => {
    const game = await load(
      players.flatMap(({ exposures, events }, n) => [
        ...exposures.map(({ variant, days }) => seen(`p${n}`, variant, days)),
        ...events.map(({ event, days, price }) => did(`p${n}`, event, days, { price })),
      ]),
      { timezone: 'America/Regina' },
    );
    await create(game, { metrics: METRICS.map((metric, n) => ({ key: `m${n}`, ...metric })) });
    const { metrics } = await results(game, 'metrics { variants { absolute { estimate standardError } } }');
    expect(metrics.map(({ variants }) => variants[1].absolute)).toEqual(
      METRICS.map((metric) => naiveEffect(players, metric)),
    );
  });
});
