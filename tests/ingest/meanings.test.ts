import { ReadPropertiesInAnyCase1797724800010 } from '../../migrations/1797724800010-read-properties-in-any-case.js';
import { migrations } from '../../migrations/index.js';
import { rollUpEvents } from '../../src/store/events/roll-up.js';
import { findGame, updateGame } from '../../src/store/games.js';
import { refreshSummaries } from '../../src/store/summaries/refresh.js';
import { useDatabase } from '../support/database.js';
import { jsonLines, lines } from '../support/files.js';
import { useBothBackends } from '../support/server.js';
import { track, trackedGame } from '../support/tracking.js';

const database = useDatabase();
const server = useBothBackends(database);

async function ask(slug, field, type, input, selection) {
  const query = `query ($input: ${type}!) { game(slug: "${slug}") { answer: ${field} { ${selection} } } }`;
  return (await server.ask(query, { input })).game.answer;
}

/** The same from raw rows and from rollups. */
async function stats(slug, input) {
  const answer = () =>
    ask(slug, 'eventStats(input: $input)', 'EventStatsInput', input, 'warnings groups { key values }');
  const { groups, warnings } = await answer();
  await rollUpEvents(database.db, (await findGame(database.db, slug)).id);
  expect(await answer()).toEqual({ groups, warnings });
  return { rows: groups.map(({ key, values }) => [...key, ...values]), warnings };
}

const matching = async (slug, field, value, op = 'EQ') =>
  (
    await ask(
      slug,
      'eventStats(input: $input)',
      'EventStatsInput',
      { conditions: [{ field, op, value }] },
      'groups { values }',
    )
  ).groups[0].values[0];

const REVENUE = { event: 'buy', amountProperty: 'price', currencyProperty: 'currency' };

async function kpis(slug) {
  const fields = 'kpis(input: {}) { warnings series { periods { payers revenue { currency amount } } } }';
  const { warnings, series } = (await server.game(slug, fields)).kpis;
  const [{ payers, revenue }] = series[0].periods;
  const amounts = Object.fromEntries(revenue.map(({ currency, amount }) => [currency, Number(amount)]));
  return { payers, amounts, warnings };
}

async function revenueOf(slug, setting = {}) {
  const game = await updateGame(database.db, await findGame(database.db, slug), {
    revenue: { ...REVENUE, ...setting },
  });
  await refreshSummaries(database.db, game.id);
  return kpis(slug);
}

const exposuresOf = async (slug) =>
  (
    await database.rows(
      'SELECT player_id, experiment, variant FROM exposures JOIN games ON id = game_id WHERE slug = $1 ORDER BY 1',
      slug,
    )
  ).map(Object.values);

describe('a property with a meaning', () => {
  it('is found in any case', async () => {
    const { game } = await database.load(
      'events',
      lines('Player,Time,Event,MODE,Format,Won,Price,Currency', 'mia,2025-05-01,buy,duel,SOLO,Yes,300,JPY'),
    );
    const bought = {
      player: 'noa',
      time: '2025-05-01',
      event: 'buy',
      mode: 'duel',
      won: false,
      price: 2.5,
      currency: 'usd',
    };
    await database.load('events', jsonLines(bought), { game });

    expect((await revenueOf(game)).amounts).toEqual({ JPY: 300, USD: 2.5 });
    expect(
      (await stats(game, { groupBy: ['mode'], measures: [{ aggregate: 'MEAN', field: 'won' }] })).rows,
    ).toEqual([['duel', 0.5]]);
    expect(await matching(game, 'Currency', 'usd')).toBe(1);
    expect(
      await database.rows(
        'SELECT mode, format, won FROM activity JOIN games ON id = game_id WHERE slug = $1 ORDER BY player_id',
        game,
      ),
    ).toEqual([
      { mode: 'duel', format: 'SOLO', won: true },
      { mode: 'duel', format: null, won: false },
    ]);
  });

  it('makes an exposure in any case and spacing, from a file or a client', async () => {
    const game = await trackedGame(database, server);
    await database.load(
      'events',
      lines('Player,Time,Event,Experiment,VARIANT', 'mia,2025-05-01,$exposure,shop,a'),
      {
        game: game.slug,
      },
    );
    const properties = { 'Experiment ID': 'shop', 'Variation Name': 'b' };
    await game.send(track({ userId: 'noa' }, 'Experiment Viewed', { properties }));
    expect(await exposuresOf(game.slug)).toEqual([
      ['mia', 'shop', 'a'],
      ['noa', 'shop', 'b'],
    ]);
    expect(await game.events()).toEqual([]);
  });
});

describe('revenue', () => {
  const purchases = (...prices) =>
    lines('player,time,event,price', ...prices.map((price, n) => `p${n},2025-05-01,buy,"${price}"`));

  it('is in the currency that its amounts were written with', async () => {
    const { game } = await database.load('events', purchases('$2.50', '$10'));
    await database.load('events', purchases('3,50 €'), { game });
    await database.load(
      'events',
      purchases('£1,200.25', '(£0.25)', 'Rp 15.000', '1.000,50 zł', '1.200 €', '1,250 €', 'TRY 2'),
      {
        game,
      },
    );
    expect(await revenueOf(game)).toMatchObject({
      amounts: { USD: 12.5, EUR: 3.5, GBP: 1200, IDR: 15_000, PLN: 1000.5 },
      warnings: [expect.stringContaining('3 "buy" events have no number in "price"')],
    });
    expect((await revenueOf(game, { defaultCurrency: 'CAD' })).amounts).toMatchObject({
      CAD: 12.5,
      EUR: 3.5,
    });
    expect((await stats(game, { measures: [{ aggregate: 'SUM', field: 'price' }] })).warnings).toContain(
      'These amounts are in several currencies. Group or filter by "price.currency".',
    );
  });

  it('leaves absurd amounts out, and says so', async () => {
    const game = await trackedGame(database, server);
    const prices = [
      1.7e308,
      1.7e308,
      -1.7e308,
      '1'.repeat(30),
      '$1,000,000,000,000,000',
      999_999_999_999_999,
      '$1',
    ];
    await game.send(
      ...prices.map((price, n) => track({ userId: `p${n >> 1}` }, 'buy', { properties: { price } })),
    );
    expect(await revenueOf(game.slug, { defaultCurrency: 'USD' })).toEqual({
      payers: 2,
      amounts: { USD: 1e15 },
      warnings: ['5 "buy" events have a "price" of ±1e+15 or beyond, and are left out of revenue.'],
    });
  });
});

it('finds an imported amount by its currency', async () => {
  const buy = (...prices) =>
    lines('player,time,event,price', ...prices.map((price) => `mia,2025-05-01,buy,${price}`));
  const { game } = await database.load('events', buy('$5', '$7'));
  await database.load('events', buy('5 €'), { game });
  for (const [op, value, count] of [
    ['EQ', '€5', 1],
    ['EQ', '£5', 0],
    ['EQ', 'USD 5', 1],
    ['EQ', 5, 2],
    ['NE', '€5', 2],
    ['IN', ['€7', '$5'], 1],
    ['GTE', '€5', 1],
    ['CONTAINS', '$', 2],
    ['CONTAINS', '$7', 1],
    ['ENDS_WITH', ' €', 1],
  ])
    expect([op, value, await matching(game, 'price', value, op)]).toEqual([op, value, count]);
});

it('keeps the id that the first release gave to a time of day with points', async () => {
  const { game } = await database.load('events', lines('player,date,time', 'a,2026-01-03,17.05.00'));
  expect(
    await database.rows(
      'SELECT event_id, occurred_at FROM events JOIN games ON id = game_id WHERE slug = $1',
      game,
    ),
  ).toEqual([{ event_id: 'fuog00.0.svsXrrLa.1', occurred_at: new Date('2026-01-03T17:05Z') }]);
});

describe('a misspelled built-in field', () => {
  let game;
  beforeAll(async () => {
    ({ game } = await database.load('events', jsonLines({ player: 'mia', time: '2025-05-01', $os: 'ios' })));
    await database.load('players', jsonLines({ player: 'mia', $plan: 'gold', $os: 'ios' }), { game });
  });

  it.each([
    ['players(where: { conditions: [{ field: "$activDays", value: 1 }] }) { totalCount }', '$activeDays'],
    ['retention(input: { breakdown: { by: PROPERTY, name: "$active_days" } }) { warnings }', '$activeDays'],
    ['eventStats(input: { groupBy: ["$evnt"] }) { warnings }', '$event'],
    ['events(conditions: [{ field: "$Player", value: "mia" }]) { nodes { name } }', '$player'],
  ])('is an error in %s', async (fields, meant) => {
    expect(await server.refusal(`{ game(slug: "${game}") { ${fields} } }`)).toContain(
      `Did you mean "${meant}"?`,
    );
  });

  it('is not a property that players have, however like one it is', async () => {
    const conditions = '[{ field: "$plan", value: "gold" }, { field: "$os", value: "ios" }]';
    expect(await server.game(game, `players(where: { conditions: ${conditions} }) { totalCount }`)).toEqual({
      players: { totalCount: 1 },
    });
  });
});

describe('a game of the first release', () => {
  /** Each file, with the player, id and properties of the event that release 0.1.0 made of it. */
  const FILES = [
    ['gift,rich', 'mia', 'play', 'Yes,t', 'svkow0.0.uWE4Gjhh.1', { gift: 'Yes', rich: 't' }],
    ['price', 'mia', 'buy', '$2.50', 'svkow0.0.WjF3WJOg.1', { price: '$2.50' }],
    ['price,gems', 'mia', 'buy', '"2,50",2.400', 'svkow0.0.cg2Nztb0.1', { gems: 2.4, price: 2.5 }],
    [
      'Mode,Price,Currency',
      'mia',
      'buy',
      'duel,300,JPY',
      'svkow0.0.9i8oawQE.1',
      { Mode: 'duel', Price: 300, Currency: 'JPY' },
    ],
    [
      'Experiment,Variant',
      'mia',
      '$exposure',
      'shop,b',
      'svkow0.0.OcpVn30E.1',
      { Variant: 'b', Experiment: 'shop' },
    ],
    ['empty', '2,048', 'play', '', 'svkow0.0.NpHlCYMl.1', {}],
    ['id,gift', 'mia', 'play', '1,Yes', '1', { gift: 'Yes' }],
    ['price', 'mia', 'buy', '1.7e308', 'svkow0.0.il_7LK1y.1', { price: 1.7e308 }],
  ];
  const fileOf = ([headers, player, event, cells]) =>
    lines(`player,time,event,${headers}`, `"${player}",2025-05-01 08:00,${event},${cells}`);

  let game;
  beforeAll(async () => {
    game = await database.newGame();
    await updateGame(database.db, game, { revenue: { ...REVENUE, defaultCurrency: 'USD' } });
    for (const [, player, name, , id, properties] of FILES)
      await database.rows(
        `INSERT INTO events (game_id, player_id, event_id, name, occurred_at, properties) VALUES ($1, $2, $3, $4, '2025-05-01 08:00Z', $5)`,
        ...[game.id, player, id, name, JSON.stringify(properties)],
      );
    await database.rows(
      `INSERT INTO players (game_id, player_id, properties) VALUES ($1, 'mia', '{"vip": "Yes", "spent": "$2.50"}'), ($1, '2,048', '{}')`,
      game.id,
    );
    await refreshSummaries(database.db, game.id, { rebuild: true });
    await database.rows(
      `UPDATE player_summaries SET payments = $2 WHERE game_id = $1 AND player_id = 'mia'`,
      ...[game.id, JSON.stringify([[20_209, 'USD', `34${'0'.repeat(307)}`, true, 1]])],
    );
    await database.db.transaction(async ({ queryRunner }) => {
      const [own, ...later] = migrations
        .slice(migrations.indexOf(ReadPropertiesInAnyCase1797724800010))
        .map((Migration) => new Migration());
      for (const migration of later.toReversed()) await migration.down(queryRunner);
      for (const migration of [own, ...later]) await migration.up(queryRunner);
    });
  });

  it('has KPIs despite an absurd summary, and the right ones after its next refresh', async () => {
    expect(await kpis(game.slug)).toMatchObject({
      amounts: {},
      warnings: expect.arrayContaining([expect.stringContaining('or beyond')]),
    });
    await refreshSummaries(database.db, game.id);
    expect((await kpis(game.slug)).amounts).toEqual({ USD: 5, JPY: 300 });
  });

  it('has the exposures that were stored as events', async () => {
    expect(await exposuresOf(game.slug)).toEqual([['mia', 'shop', 'b']]);
  });

  it('gains nothing from its files', async () => {
    for (const file of FILES)
      expect(await database.load('events', fileOf(file), { game: game.slug })).toMatchObject({
        stored: 0,
        duplicates: 1,
      });
    expect(
      await database.load('players', lines('player,vip,spent', 'mia,Yes,$2.50'), { game: game.slug }),
    ).toMatchObject({
      stored: 0,
      duplicates: 1,
    });
  });

  it('has the ids that a new game gives to the better readings', async () => {
    const first = lines(
      'player,time,event,gift,rich',
      'mia,2025-05-01 08:00,play,Yes,t',
      'noa,2025-05-01 09:00,play,No,f',
    );
    const { game: slug } = await database.load('events', first);
    expect(
      await database.rows(
        'SELECT event_id, properties FROM events JOIN games ON id = game_id WHERE slug = $1 ORDER BY 1',
        slug,
      ),
    ).toEqual([
      { event_id: 'svkow0.0.uWE4Gjhh.1', properties: { gift: true, rich: true } },
      { event_id: 'svkro0.0.6xEvXpuG.1', properties: { gift: false, rich: false } },
    ]);
    expect([await matching(slug, 'gift', 'Yes'), await matching(slug, 'rich', 'f', 'NE')]).toEqual([1, 1]);
  });

  it('answers for old and new rows together', async () => {
    const later = lines(
      'player,time,event,gift,price',
      'noa,2025-05-02,gain,Yes,$2.50',
      'noa,2025-05-02,gain,No,$9',
    );
    await database.load('events', later, { game: game.slug });
    const measures = [{ aggregate: 'COUNT' }, { aggregate: 'SUM', field: 'gift' }];
    const conditions = [{ field: 'gift', op: 'IS_SET' }];
    expect(await stats(game.slug, { groupBy: ['gift'], measures, conditions })).toEqual({
      rows: [
        ['Yes', 3, 3],
        ['No', 1, 0],
      ],
      warnings: [],
    });
    expect(await matching(game.slug, 'gift', true)).toBe(3);
    // The text "$2.50", and two numbers.
    expect([await matching(game.slug, 'price', '$2.50'), await matching(game.slug, 'price', 2.5)]).toEqual([
      3, 3,
    ]);
    expect(await matching(game.slug, 'price', 9, 'LTE')).toBe(4);
  });
});
