import { logNotice } from '../../src/store/change-log.js';
import { rollUpEvents } from '../../src/store/events/roll-up.js';
import { findGame } from '../../src/store/games.js';
import { entry, log, member, teamBattle } from '../support/battles.js';
import { useDatabase } from '../support/database.js';
import { eventually } from '../support/eventually.js';
import { jsonLines } from '../support/files.js';
import { segmentTools, THREE_KINDS } from '../support/segments.js';
import { ADMIN_KEY, serve, useBothBackends } from '../support/server.js';
import { graphql } from '../support/graphql.js';

const database = useDatabase();
const server = useBothBackends(database);

/** Each event is its name, its seconds from noon on 1 January 2024, and its other fields. */
async function gameOf(events, options = {}) {
  const rows = events.map(([event, seconds = 0, more]) => ({
    player: 'ann',
    event,
    time: new Date(Date.UTC(2024, 0, 1, 12, 0, seconds)),
    ...more,
  }));
  return (await database.load('events', jsonLines(...rows), options)).game;
}

const rollUp = async (slug) => rollUpEvents(database.db, (await findGame(database.db, slug)).id);

async function ask(game, field, type, input, selection) {
  const query = `query ($input: ${type}!) { game(slug: "${game}") { answer: ${field} { ${selection} } } }`;
  return (await server.ask(query, { input })).game.answer;
}
const stats = (game, input, page = '') =>
  ask(
    game,
    `eventStats(input: $input ${page})`,
    'EventStatsInput',
    input,
    'warnings groups { key exactValues } pageInfo { hasNextPage endCursor }',
  );
const rows = async (game, input) =>
  (await stats(game, input)).groups.map(({ key, exactValues }) => [...key, ...exactValues]);
const funnel = (game, input) =>
  ask(game, 'funnel(input: $input)', 'FunnelInput', input, 'warnings series { key name steps { players } }');

describe('a funnel', () => {
  const [HOUR, level] = [3600, (number) => ({ level: number })];
  it.each([
    [
      'takes simultaneous events in turn',
      [
        ['A', 0],
        ['B', 1],
        ['B', 1],
        ['B', 2],
      ],
      'A B B',
      {},
      [1, 1, 1],
    ],
    ['uses an event once', [['A']], 'A A', {}, [1, 0]],
    [
      'keeps to the order',
      [
        ['B', 0],
        ['A', 1],
      ],
      'A B',
      {},
      [1, 0],
    ],
    [
      'counts a later attempt',
      [
        ['A', 0],
        ['A', 200 * HOUR],
        ['B', 201 * HOUR],
      ],
      'A B',
      {},
      [1, 1],
    ],
    [
      'holds a property',
      [
        ['start', 0, level(1)],
        ['complete', 1, level(2)],
      ],
      'start complete',
      { holding: ['level'] },
      [1, 0],
    ],
    [
      'ends with its window',
      [
        ['A', 0],
        ['B', HOUR],
        ['C', HOUR + 1],
      ],
      'A B C',
      { withinHours: 1 },
      [1, 1, 0],
    ],
    [
      'may end after its range',
      [
        ['A', 0],
        ['B', 24 * HOUR],
      ],
      'A B',
      { during: { to: '2024-01-01' } },
      [1, 1],
    ],
  ])('%s', async (_name, events, names, more, players) => {
    const { series } = await funnel(await gameOf(events), {
      steps: names.split(' ').map((event) => ({ event })),
      ...more,
    });
    expect(series[0].steps.map((step) => step.players)).toEqual(players);
  });

  it('follows an entrant of the last instant of its days to the end of the window, in the latest time zone', async () => {
    // 1 January ends there at noon on the 2nd in UTC.
    const game = await gameOf(
      [
        ['A', 86_399],
        ['B', 86_399 + 3600],
      ],
      { timezone: 'Etc/GMT+12' },
    );
    const input = { steps: [{ event: 'A' }, { event: 'B' }], withinHours: 1, during: { to: '2024-01-01' } };
    expect((await funnel(game, input)).series[0].steps).toEqual([{ players: 1 }, { players: 1 }]);
  });

  it('that few players enter follows each from their first entry until their last window closes', async () => {
    const others = Array.from({ length: 20 }, (_, index) => ['B', 1, { player: `other${index}` }]);
    const game = await gameOf([
      ['A', 0],
      ['A', 5 * HOUR],
      ['B', 6 * HOUR],
      ['A', 0, { player: 'bob' }],
      ['B', 0, { player: 'bob' }],
      ['A', 5 * HOUR, { player: 'bob' }],
      ['B', -1, { player: 'cat' }],
      ['A', 0, { player: 'cat' }],
      ['B', HOUR + 1, { player: 'cat' }],
      ...others,
    ]);
    const { series } = await funnel(game, { steps: [{ event: 'A' }, { event: 'B' }], withinHours: 1 });
    expect(series[0].steps).toEqual([{ players: 3 }, { players: 2 }]);
  });

  it('keeps for a later step the one simultaneous event that can be it', async () => {
    const steps = [{ event: 'A' }, { event: 'A', conditions: [{ field: 'level', value: 2 }] }];
    for (const ids of [
      ['x', 'y'],
      ['y', 'x'],
    ]) {
      const game = await gameOf([
        ['A', 0, { level: 2, uuid: ids[0] }],
        ['A', 0, { level: 1, uuid: ids[1] }],
      ]);
      expect((await funnel(game, { steps })).series[0].steps).toEqual([{ players: 1 }, { players: 1 }]);
    }
  });

  it.each([
    ['steps: []', 'BAD_USER_INPUT: A funnel needs at least one step.'],
    [
      `steps: [${'{event: "A"}'.repeat(21)}]`,
      'LIMIT_EXCEEDED: A funnel may have 20 steps, but this one has 21.',
    ],
    [
      'steps: [{event: "A"}], withinHours: 0',
      'BAD_USER_INPUT: withinHours must be above 0 and at most 876000, but is 0.',
    ],
  ])('refuses %s', async (input, message) => {
    expect(
      await server.refusal(
        `{ game(slug: "${await gameOf([['A']])}") { funnel(input: {${input}}) { warnings } } }`,
      ),
    ).toBe(message);
  });
});

it('offers the nearest names for an unknown event or property, before and after a roll-up', async () => {
  const game = await gameOf([
    ['purchase', 0, { price: 1 }],
    ['login', 0, { place: 'home' }],
  ]);
  for (let rollUps = 0; rollUps < 2; rollUps++, await rollUp(game)) {
    expect((await stats(game, { events: ['purchases'] })).warnings).toEqual([
      'The game has no event "purchases". The nearest: "purchase", "login".',
    ]);
    const warning = 'No "purchase" event has the property "place". The nearest: "price".';
    expect((await stats(game, { events: ['purchase'], groupBy: ['place', 'price'] })).warnings).toEqual([
      warning,
    ]);
    expect(
      (await funnel(game, { steps: [{ event: 'login' }, { event: 'purchase' }], holding: ['place'] }))
        .warnings,
    ).toEqual([warning]);
    expect((await stats(game, { measures: [{ aggregate: 'SUM', field: 'place' }] })).warnings).toEqual([
      'Values of "place" that are not numbers are left out of its measures.',
    ]);
  }
  expect((await stats(game, { groupBy: ['$date'] })).warnings).toEqual([
    expect.stringMatching(/the property "\$date". The nearest: "\$day"/),
  ]);
  expect(
    await server.refusal(
      `{ game(slug: "${game}") { eventStats(input: {groupBy: ["$clan"]}) { warnings } } }`,
    ),
  ).toMatch(/no built-in field "\$clan".*\$day,/);
});

it('a property may begin with a dollar sign', async () => {
  const { game } = await database.load(
    'events',
    JSON.stringify({ player: 'a', time: '2024-01-01', $os: 'ios' }),
  );
  expect(
    (await stats(game, { groupBy: ['$os'], conditions: [{ field: '$os', value: 'ios' }] })).groups,
  ).toMatchObject([{ key: ['ios'] }]);
});

it('keeps names and values as data, whatever they contain', async () => {
  const names = [`'); DROP TABLE events; --`, 'a"b\\c', '$1::text', '{x}', 'y'.repeat(3000)];
  const game = await gameOf(names.map((name, place) => [names[0], place, { [name]: name }]));
  for (let rollUps = 0; rollUps < 2; rollUps++, await rollUp(game)) {
    for (const name of names) {
      expect(await rows(game, { events: [names[0]], groupBy: [name] })).toEqual([
        [null, '4'],
        [name, '1'],
      ]);
      expect(await rows(game, { conditions: [{ field: name, value: name }] })).toEqual([['1']]);
    }
  }
});

it('pages groups, in time order or by a measure', async () => {
  const game = await gameOf([
    ['a', 0],
    ['b', 0],
    ['b', 1],
    ['c', 86_400],
    ['c', 86_401],
    ['c', 86_402],
  ]);
  expect(await rows(game, { groupBy: ['$event', '$day'] })).toEqual([
    ['b', '2024-01-01', '2'],
    ['a', '2024-01-01', '1'],
    ['c', '2024-01-02', '3'],
  ]);
  expect(await rows(game, { groupBy: ['$event'], orderBy: { ascending: true } })).toEqual([
    ['a', '1'],
    ['b', '2'],
    ['c', '3'],
  ]);
  const first = await stats(game, { groupBy: ['$event'] }, 'first: 2');
  const rest = await stats(game, { groupBy: ['$event'] }, `first: 2, after: "${first.pageInfo.endCursor}"`);
  expect(
    [first, rest].map(({ groups, pageInfo }) => [
      groups.map(({ key }) => key[0]).join(),
      pageInfo.hasNextPage,
    ]),
  ).toEqual([
    ['c,b', true],
    ['a', false],
  ]);
});

it('answers from rollups where they can, and from raw rows where a property has too many values', async () => {
  const game = await gameOf(
    Array.from({ length: 100 }, (_, n) => [
      'loot',
      n,
      { item: `i${n % 70}`, rarity: n % 2 ? 'rare' : 'plain', gold: n },
    ]),
  );
  await rollUp(game);
  const gold = [{ aggregate: 'SUM', field: 'gold' }];
  expect((await rows(game, { groupBy: ['item'], measures: gold }))[0]).toEqual(['i29', '128']);
  const { eventCatalogue } = await server.game(
    game,
    'eventCatalogue { nodes { propertyCount properties { name types valuesAreExact } } }',
  );
  expect(eventCatalogue.nodes).toEqual([
    {
      propertyCount: 3,
      properties: [
        { name: 'gold', types: ['NUMBER'], valuesAreExact: false },
        { name: 'item', types: ['TEXT'], valuesAreExact: false },
        { name: 'rarity', types: ['TEXT'], valuesAreExact: true },
      ],
    },
  ]);

  // Behind the server's back, so that only a rollup still knows.
  await database.rows(`DELETE FROM events WHERE name = 'loot'`);
  await logNotice(database.db, (await findGame(database.db, game)).id, 'restart');
  expect(await rows(game, { groupBy: ['rarity'], measures: gold })).toEqual([
    ['rare', '2500'],
    ['plain', '2450'],
  ]);
  expect(await rows(game, { groupBy: ['item'] })).toEqual([]);
});

it("reads a battle's properties alike from its columns, its rollups and the list of events", async () => {
  const boss = entry('2024-01-01T10:00Z', {
    mode: 'bossFight',
    result: 'defeat',
    level: { name: 'Hard' },
    players: [member('PPP:NITA')],
  });
  const solo = entry('2024-01-01T11:00Z', {
    mode: 'soloShowdown',
    rank: 1,
    trophyChange: 8,
    players: [member('PPP'), member('QQQ')],
  });
  const battles = [boss, solo, teamBattle('2024-01-01T12:00Z', 'PPP / QQQ', { starPlayer: member('PPP') })];
  const { game } = await database.load('battles', JSON.stringify(battles), { player: '#PPP' });
  const listed = (await server.game(game, 'events { nodes { properties } }')).events.nodes.map(
    ({ properties }) => properties,
  );
  const names = [...new Set(listed.flatMap(Object.keys))];
  expect(names).toHaveLength(12);
  for (let rollUps = 0; rollUps < 2; rollUps++, await rollUp(game)) {
    for (const name of names) {
      const values = (await rows(game, { groupBy: [name] })).flatMap(([value, count]) =>
        Array(Number(count)).fill(value),
      );
      expect([name, values.sort()]).toEqual([
        name,
        listed.map((properties) => properties[name] ?? null).sort(),
      ]);
    }
    expect(await rows(game, { measures: [{ aggregate: 'SUM', field: 'won' }] })).toEqual([['2']]);
  }
});

it('puts an event on the same day in every report, also after a change of time zone', async () => {
  const game = await gameOf([['play', 5 * 3600]], { timezone: 'Asia/Shanghai' });
  const days = async () => {
    const { kpis, eventCatalogue } = await server.game(
      game,
      'kpis { series { periods { from } } } eventCatalogue { nodes { firstDay } }',
    );
    return [
      ...kpis.series[0].periods.map(({ from }) => from),
      eventCatalogue.nodes[0].firstDay,
      ...(await rows(game, { groupBy: ['$day'] })).flat(),
    ];
  };
  await rollUp(game);
  expect(await days()).toEqual(['2024-01-02', '2024-01-02', '2024-01-02', '1']);
  await server.ask(`mutation { updateGame(game: "${game}", input: {timezone: "UTC"}) { slug } }`);
  await gameOf([['play', 5 * 3600]], { game });
  for (let rollUps = 0; rollUps < 2; rollUps++, await rollUp(game))
    expect(await days()).toEqual(['2024-01-01', '2024-01-01', '2024-01-01', '1']);
});

it('groups, filters and breaks down by segment', async () => {
  const tools = segmentTools(database, server);
  const game = await tools.load(THREE_KINDS);
  await tools.train(game, { features: ['gold', 'wins'], minClusters: 3, maxClusters: 3 });
  await gameOf(
    ['rich0', 'rich0', 'rich1', 'new0', 'stranger'].map((player, place) => ['play', place, { player }]),
    { game },
  );
  const [rich, fresh] = (await tools.labels(game, 'rich0', 'new0')).split(' ');

  const expected = [
    [rich, '3'],
    [fresh, '1'],
    [null, '1'],
  ];
  expect(await rows(game, { groupBy: ['$segment'] })).toEqual(expected);
  expect(await rows(game, { breakdown: { by: 'SEGMENT' } })).toEqual(expected);
  expect(
    await rows(game, { where: { segment: rich }, conditions: [{ field: '$segment', value: rich }] }),
  ).toEqual([['3']]);
  const { series } = await funnel(game, {
    steps: [{ event: 'play' }, { event: 'play' }],
    breakdown: { by: 'SEGMENT' },
  });
  expect(series[0]).toEqual({
    key: rich,
    name: expect.stringMatching(/gold/i),
    steps: [{ players: 2 }, { players: 1 }],
  });
});

describe('revenue', () => {
  const REVENUE = 'kpis { warnings series { periods { payers revenue { currency amount } } } }';

  it('is summed exactly, by currency, from the setting', async () => {
    const pay = (price, currency?) => ['purchase', 0, { price, currency }];
    const game = await gameOf([
      pay(0.1),
      pay(0.2),
      pay('90071992547409.93', 'idr'),
      pay('0.01', 'IDR'),
      pay('five'),
      pay(undefined),
    ]);
    expect((await server.game(game, REVENUE)).kpis).toEqual({
      warnings: [expect.stringContaining('no revenue setting')],
      series: [{ periods: [{ payers: null, revenue: [] }] }],
    });

    const setting = '{event: "purchase", amountProperty: "price", defaultCurrency: "usd"}';
    const { refreshGame } = await server.ask(
      `mutation { updateGame(game: "${game}", input: {revenueSetting: ${setting}}) { slug } refreshGame(game: "${game}") { id } }`,
    );
    await segmentTools(database, server).ended(refreshGame.id);
    expect((await server.game(game, REVENUE)).kpis).toEqual({
      warnings: ['2 "purchase" events have no number in "price", and are left out of revenue.'],
      series: [
        {
          periods: [
            {
              payers: 1,
              revenue: [
                { currency: 'IDR', amount: '90071992547409.94' },
                { currency: 'USD', amount: '0.3' },
              ],
            },
          ],
        },
      ],
    });

    const measures = [{ aggregate: 'SUM', field: 'price' }];
    const mixed = 'These amounts may be in several currencies. Group or filter by "currency".';
    expect((await stats(game, { measures })).warnings).toContain(mixed);
    expect((await stats(game, { measures, groupBy: ['currency'] })).warnings).not.toContain(mixed);
  });

  it('has no periods in a game without data, and none after today', async () => {
    const { slug } = await database.newGame();
    const fields =
      'all: kpis { series { periods { from } } } later: kpis(input: {during: {from: "2999-01-01"}}) { series { periods { from } } }';
    for (const report of Object.values(await server.game(slug, fields)))
      expect(report).toEqual({ series: [{ periods: [] }] });
  });
});

describe('a query that is held up', () => {
  /** Jobs and the copy may be waiting too, and are told apart by their SQL. */
  const waiting = async () =>
    (
      await database.rows(`SELECT FROM pg_locks JOIN pg_stat_activity USING (pid)
      WHERE datname = current_database() AND NOT granted AND query NOT LIKE '%alike AS%' AND query NOT LIKE 'COPY%'`)
    ).length;
  const holding = (work) =>
    database.db.transaction(async (db) => {
      await db.query('LOCK TABLE battles, events');
      await work();
    });

  it.each([
    'eventStats(input: {}) { warnings }',
    'funnel(input: {steps: [{event: "battle"}]}) { warnings }',
    'modeStats { nodes { mode } }',
  ])('is cancelled in Postgres when its client leaves: %s', async (field) => {
    const { game } = await database.load('battles', JSON.stringify(log('PPP', '2024-01-01', 2)));
    const patient = await serve(database, { statementTimeoutMs: 3_600_000 });
    await holding(async () => {
      const leaving = new AbortController();
      const headers = { authorization: `Bearer ${ADMIN_KEY}`, 'content-type': 'application/json' };
      const body = JSON.stringify({ query: `{ game(slug: "${game}") { ${field} } }` });
      const asking = fetch(`${patient.url}/graphql`, {
        method: 'POST',
        headers,
        body,
        signal: leaving.signal,
      });
      await eventually(waiting);
      leaving.abort();
      await expect(asking).rejects.toThrow('aborted');
      await eventually(async () => (await waiting()) === 0);
    });
    expect(
      (await graphql(patient.url, ADMIN_KEY, `{ game(slug: "${game}") { ${field} } }`)).errors,
    ).toBeUndefined();
    await patient.stop();
  });

  it('is cancelled at the time limit', async () => {
    const game = await gameOf([['A']]);
    const hasty = await serve(database, { statementTimeoutMs: 500 });
    await holding(async () => {
      const { errors } = await graphql(
        hasty.url,
        ADMIN_KEY,
        `{ game(slug: "${game}") { funnel(input: {steps: [{event: "A"}]}) { warnings } } }`,
      );
      expect(errors[0].extensions.code).toBe('LIMIT_EXCEEDED');
    });
    await hasty.stop();
  });
});
