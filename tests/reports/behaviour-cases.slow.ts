import { runJobNow } from '../../src/jobs/run-job.js';
import { requireGame, updateGame } from '../../src/store/games.js';
import { matchPlayers } from '../../src/store/players.js';
import { comeback } from '../support/cli.js';
import { useDatabase } from '../support/database.js';
import { jsonLines } from '../support/files.js';
import { ADMIN_KEY, useBothBackends } from '../support/server.js';

const database = useDatabase();
const server = useBothBackends(database);

const load = async (events, game) =>
  (await database.load('events', jsonLines(events), game && { game })).game;
const on = (day, player, event, more = {}) => ({
  player,
  event,
  time: `2024-03-${String(day).padStart(2, '0')}T12:00:00Z`,
  ...more,
});
/** Each player's events, a minute apart from `start`. Names that are joined by + are simultaneous. */
const sequences = (byPlayer, start = Date.parse('2024-03-01T12:00Z')) =>
  Object.entries(byPlayer).flatMap(([player, text]) =>
    text
      .split(' ')
      .flatMap((names, minute) =>
        names
          .split('+')
          .map((event) => ({ player, event, time: new Date(start + 60_000 * minute).toISOString() })),
      ),
  );
const ids = async (game, where) =>
  (await server.game(game, `players(where: { ${where} }) { nodes { playerId } }`)).players.nodes
    .map(({ playerId }) => playerId)
    .join(' ');
const refusal = (game, fields) => server.refusal(`{ game(slug: "${game}") { ${fields} } }`);
const save = (game, name, where) =>
  `mutation { saveCohort(game: "${game}", input: { name: "${name}", where: { ${where} } }) { id } }`;
const warningsOf = async (game, report, input) =>
  (await server.game(game, `answer: ${report}(input: { ${input} }) { warnings }`)).answer.warnings;

describe('conditions', () => {
  const versions = ['1.2.0', '1.9.0', '1.10.0', 'v1.11.2-beta', '1.9', 'unknown'];
  let game;
  beforeAll(
    async () =>
      (game = await load(versions.map((version, index) => on(1, 'abcdef'[index], 'open', { version })))),
  );
  const byVersion = (op, value) =>
    ids(game, `did: [{ conditions: [{ field: "version", op: ${op}, value: ${value} }] }]`);

  it('compare versions part by part', async () => {
    expect(await byVersion('VERSION_GTE', '"1.10.0"')).toBe('c d');
    expect(await byVersion('VERSION_GTE', '"1.9.0.0"')).toBe('b c d e');
    expect(await byVersion('VERSION_LT', '"1.9"')).toBe('a');
    expect(await byVersion('VERSION_LT', '2')).toBe('a b c d e');
    expect(await ids(game, 'conditions: [{ field: "$last:version", op: VERSION_GTE, value: "1.10" }]')).toBe(
      'c d',
    );
    expect(
      await refusal(
        game,
        'players(where: { conditions: [{ field: "v", op: VERSION_LT, value: 1.10 }] }) { totalCount }',
      ),
    ).toBe(
      'BAD_USER_INPUT: VERSION_LT on "v" needs a version in quotes, like "1.10.0", as its value, but got 1.1.',
    );
  });

  it('keep the zero of an imported version 1.10', async () => {
    const csv =
      'player,time,event,app_version\na,2024-03-01,open,1.9\nb,2024-03-01,open,1.10\nc,2024-03-01,open,1.1\nd,2024-03-01,open,2';
    const { game } = await database.load('events', csv);
    expect(
      await ids(game, 'conditions: [{ field: "$first:app_version", op: VERSION_GTE, value: "1.10" }]'),
    ).toBe('b d');
  });

  it('warn when versions are compared as text', async () => {
    const condition = (field, value) => `{ field: "${field}", op: GTE, value: ${value} }`;
    const warning = (field) =>
      `GTE on "${field}" puts version 1.10 before 1.9. Use VERSION_GTE or VERSION_LT to compare versions.`;
    expect(await warningsOf(game, 'eventStats', `conditions: [${condition('version', '"1.10.0"')}]`)).toEqual(
      [warning('version')],
    );
    expect(
      await warningsOf(
        game,
        'retention',
        `where: { conditions: [${condition('$first:version', '"1.10"')}] }`,
      ),
    ).toEqual([warning('$first:version')]);
    expect(await warningsOf(game, 'eventStats', `conditions: [${condition('version', '2')}]`)).toEqual([]);
  });

  it('find a whole item of a list', async () => {
    const gear = {
      a: ['axe', 'bow'],
      b: ['pickaxe'],
      c: [],
      d: 'axe',
      e: { axe: 'axe' },
      f: [5, true],
      g: [['axe']],
      h: '["axe"]',
    };
    const game = await load(
      Object.entries(gear).map(([player, each]) => on(1, player, 'start', { gear: each })),
    );
    const having = (value) =>
      ids(game, `did: [{ conditions: [{ field: "gear", op: HAS_ITEM, value: ${value} }] }]`);
    expect([await having('"axe"'), await having('"5"'), await having('true')]).toEqual(['a', 'f', 'f']);
    expect(await ids(game, 'conditions: [{ field: "$first:gear", op: HAS_ITEM, value: "axe" }]')).toBe('a');
  });
});

describe('a behaviour', () => {
  let game;
  beforeAll(async () => {
    game = await load([
      on(1, 'a', 'buy', { price: 0.1 }),
      on(2, 'a', 'buy', { price: 0.2 }),
      on(1, 'b', 'play'),
      on(9, 'b', 'play'),
    ]);
    await database.load('players', 'player,country\nc,FI', { game });
  });

  it('never held for a player without events, and adds up to everyone with its opposite', async () => {
    expect(await ids(game, 'did: [{ event: "buy", atMost: 0 }]')).toBe('b c');
    expect(await ids(game, 'not: { did: [{ event: "buy", atMost: 0 }] }')).toBe('a');
    expect(await ids(game, 'not: { conditions: [{ field: "country", value: "FI" }] }')).toBe('a b');
  });

  it('sums exactly', async () => {
    expect(await ids(game, 'did: [{ event: "buy", sumOf: "price", atLeast: 0.3, atMost: 0.3 }]')).toBe('a');
  });

  it('is paged', async () => {
    const page = async (after) =>
      (
        await server.game(
          game,
          `players(where: { did: [{ event: "buy", atMost: 0 }] }, first: 1, after: ${JSON.stringify(after)}) { nodes { playerId } pageInfo { hasNextPage endCursor } }`,
        )
      ).players;
    const first = await page(null);
    expect([first, await page(first.pageInfo.endCursor)]).toMatchObject([
      { nodes: [{ playerId: 'b' }], pageInfo: { hasNextPage: true } },
      { nodes: [{ playerId: 'c' }], pageInfo: { hasNextPage: false } },
    ]);
  });

  it('splits a report in two, even if one side is empty', async () => {
    const breakdown = 'breakdown: { by: BEHAVIOUR, behaviour: { event: "buy", atLeast: 3 } }';
    const answer = await server.game(
      game,
      `retention(input: { ${breakdown} }) { series { key overall { size } } } kpis(input: { ${breakdown} }) { series { key } } funnel(input: { steps: [{ event: "buy" }], ${breakdown} }) { series { key } }`,
    );
    expect(answer).toEqual({
      retention: {
        series: [
          { key: 'false', overall: { size: 2 } },
          { key: 'true', overall: { size: 0 } },
        ],
      },
      kpis: { series: [{ key: 'false' }, { key: 'true' }] },
      funnel: { series: [{ key: 'false' }, { key: 'true' }] },
    });
  });

  it('puts bands in ascending order', async () => {
    const { retention } = await server.game(
      game,
      'retention(input: { breakdown: { by: PROPERTY, name: "$daysInactive", bands: [5, 10] } }) { series { key } }',
    );
    expect(retention.series).toEqual([{ key: '< 5' }, { key: '5 to < 10' }]);
  });

  it('warns only if it can overlap what is measured', async () => {
    const count = async (report, input, behaviour) =>
      (await warningsOf(game, report, `${input}, where: { did: [{ event: "buy", ${behaviour} }] }`)).filter(
        (text) => text.includes('partly the outcome'),
      ).length;
    const retention = (input, behaviour) => count('retention', input, behaviour);
    expect([
      await retention('offsets: [0, 7]', 'toDay: 6'),
      await retention('offsets: [0, 7]', 'toDay: 7'),
      await retention('offsets: [0, 7]', ''),
      await retention('offsets: [7], brackets: [{ from: 2, to: 4 }]', 'toDay: 2'),
      await retention('offsets: [1], unit: WEEK', 'toDay: 1'),
      await retention('offsets: [7], started: { from: "2024-03-01" }', 'during: { to: "2024-03-07" }'),
      await retention('offsets: [7], started: { from: "2024-03-01" }', 'during: { to: "2024-03-08" }'),
      await count('kpis', 'during: { from: "2024-03-05" }', 'during: { to: "2024-03-04" }'),
      await count('kpis', 'during: { from: "2024-03-05" }', 'toDay: 0'),
      await count('funnel', 'steps: [{ event: "play" }]', 'toDay: 0'),
      await count('retentionDrivers', 'offset: 7', 'toDay: 6'),
      await count('retentionDrivers', 'offset: 7', 'lastDays: 3'),
    ]).toEqual([0, 1, 1, 1, 1, 0, 1, 0, 1, 1, 0, 1]);
    expect(await retention('offsets: [0]', '')).toBe(0);
    expect(
      await warningsOf(
        game,
        'kpis',
        'during: { from: "2024-03-05" }, where: { started: { to: "2024-03-01" }, did: [{ toDay: 3 }] }',
      ),
    ).toEqual([]);
    const byField = (name) => warningsOf(game, 'retention', `breakdown: { by: PROPERTY, name: "${name}" }`);
    expect([await byField('$first:price'), await byField('$last:price')]).toEqual([
      [],
      [expect.stringContaining('partly the outcome')],
    ]);
  });

  it('gives the nearest names to an unknown event or property', async () => {
    const where =
      '{ anyOf: [{ did: [{ event: "buyy" }] }, { not: { did: [{ event: "buy", sumOf: "prize", atLeast: 1 }] } }], conditions: [{ field: "price", op: IS_SET }] }';
    expect((await server.game(game, `players(where: ${where}) { warnings }`)).players.warnings).toEqual([
      'No player has the property "price". Events have it: use "$first:price" or "$last:price".',
      'The game has no event "buyy". The nearest: "buy", "play".',
      'No "buy" event has the property "prize". The nearest: "price".',
    ]);
    expect(
      await refusal(
        game,
        'players(where: { conditions: [{ field: "$frist:price", op: IS_SET }] }) { totalCount }',
      ),
    ).toBe('BAD_USER_INPUT: There is no field "$frist:price". Did you mean "$first:price"?');
  });

  const nested = (depth) => (depth === 1 ? 'did: [{}]' : `not: { ${nested(depth - 1)} }`);
  const funnel = 'funnel: { of: { steps: [{ event: "buy" }] }, step: 1 }';
  it.each([
    [nested(7), 'LIMIT_EXCEEDED: Filters may nest 6 deep, counting saved cohorts and funnels.'],
    [
      `did: [${'{} '.repeat(21)}]`,
      'LIMIT_EXCEEDED: A filter may hold 20 behaviours in all, counting those of its saved cohorts.',
    ],
    [
      `anyOf: [${`{ ${funnel} }`.repeat(4)}]`,
      'LIMIT_EXCEEDED: A filter may hold 3 funnels in all, counting those of its saved cohorts.',
    ],
    [
      'did: [{ fromDay: 2, toDay: 1 }]',
      'BAD_USER_INPUT: A behaviour ends on day 1, before it begins on day 2.',
    ],
    ['did: [{ lastDays: 0 }]', "BAD_USER_INPUT: A behaviour's lastDays must be from 1 to 36500, but is 0."],
    ['did: [{ atLeast: 2, atMost: 1 }]', "BAD_USER_INPUT: A behaviour can't be at least 2 and at most 1."],
    [
      funnel.replace('step: 1', 'step: 2'),
      "BAD_USER_INPUT: The funnel's steps are 1 to 1, so there is no step 2.",
    ],
  ])('refuses bad filter %#, also as a cohort', async (where, message) => {
    expect(await refusal(game, `players(where: { ${where} }) { totalCount }`)).toBe(message);
    expect(await server.refusal(save(game, 'bad', where))).toBe(message);
  });

  it('takes a filter at the limits', async () => {
    expect(await ids(game, `${nested(6)}, did: [${'{ atMost: 0 } '.repeat(19)}]`)).toBe('c');
  });

  it.each([
    ['by: BEHAVIOUR', 'A breakdown by BEHAVIOUR needs a behaviour.'],
    ['by: PROPERTY, name: "country", behaviour: {}', 'A breakdown by PROPERTY takes no behaviour.'],
    ['by: PROPERTY, name: "country", bands: [5, 5]', 'The edges of bands must ascend, but are 5, 5.'],
    ['by: CLAN_MEMBERSHIP, bands: [5]', 'Only a breakdown by a numeric PROPERTY takes bands.'],
  ])('refuses the breakdown %s', async (breakdown, message) => {
    expect(await refusal(game, `kpis(input: { breakdown: { ${breakdown} } }) { warnings }`)).toBe(
      `BAD_USER_INPUT: ${message}`,
    );
  });

  it("chooses an experiment's audience", async () => {
    await server.ask(`mutation {
      createExperiment(game: "${game}", input: { key: "sale", variants: [{ key: "old" }, { key: "new" }], metrics: [{ key: "plays", count: "play" }], audience: { did: [{ event: "buy" }] } }) { key }
    }`);
    expect(
      await server.game(
        game,
        'playersById(playerIds: ["a", "b"]) { variant(experiment: "sale") } experiment(key: "sale") { audience { did { event } } }',
      ),
    ).toEqual({
      playersById: [{ variant: expect.stringMatching(/old|new/) }, { variant: null }],
      experiment: { audience: { did: [{ event: 'buy' }] } },
    });
  });
});

it("a behaviour splits revenue, and narrows an experiment's results", async () => {
  const seen = (player, variant) => on(2, player, '$exposure', { experiment: 'sale', variant });
  const game = await load([
    ...[
      on(1, 'a', 'tutorial'),
      on(1, 'b', 'tutorial'),
      on(1, 'c', 'play'),
      seen('a', 'old'),
      seen('b', 'new'),
      seen('c', 'new'),
    ],
    ...[
      on(3, 'a', 'buy', { price: 2 }),
      on(3, 'b', 'buy', { price: 3 }),
      on(3, 'c', 'buy', { price: 7 }),
      on(9, 'c', 'play'),
    ],
  ]);
  await server.ask(`mutation {
    updateGame(game: "${game}", input: { revenueSetting: { event: "buy", amountProperty: "price" } }) { slug }
    createExperiment(game: "${game}", input: { key: "sale", variants: [{ key: "old" }, { key: "new" }], metrics: [{ key: "buys", count: "buy" }] }) { key }
  }`);
  await runJobNow(database.db, {
    gameId: (await requireGame(database.db, game)).id,
    name: 'refresh',
    parameters: {},
  });
  const behaviour = '{ event: "tutorial", during: { to: "2024-03-01" } }';
  const { cohortRevenue, experiment } = await server.game(
    game,
    `cohortRevenue(input: { offsets: [7], breakdown: { by: BEHAVIOUR, behaviour: ${behaviour} } }) { series { key overall { points { revenue { perPlayer } } } } }
     experiment(key: "sale") { results(where: { did: [${behaviour}] }) { players } }`,
  );
  expect(
    cohortRevenue.series.map(({ key, overall }) => [key, overall.points[0].revenue[0].perPlayer]),
  ).toEqual([
    ['true', 2.5],
    ['false', 7],
  ]);
  expect(experiment.results.players).toBe(2);
});

describe('a saved cohort', () => {
  it('of recent buyers loses members as the last day moves on', async () => {
    const game = await load([on(3, 'a', 'buy'), on(4, 'b', 'buy'), on(10, 'c', 'play')]);
    await server.ask(save(game, 'buyers', 'did: [{ event: "buy", lastDays: 7 }]'));
    const members = async () => [
      await ids(game, 'cohort: "buyers"'),
      (
        await server.game(
          game,
          'retention(input: { where: { cohort: "buyers" } }) { series { overall { size } } }',
        )
      ).retention.series[0].overall.size,
    ];
    expect(await members()).toEqual(['a b', 2]);
    await load([on(11, 'c', 'buy')], game);
    expect(await members()).toEqual(['b c', 2]);
    await load([on(12, 'c', 'play')], game);
    expect(await members()).toEqual(['c', 1]);
  });

  it('gives back its filter, and cannot contain itself', async () => {
    const game = await load([on(1, 'a', 'buy')]);
    await server.ask(save(game, 'one', 'not: { funnel: { of: { steps: [{ event: "buy" }] }, step: 1 } }'));
    await server.ask(save(game, 'two', 'cohort: "one"'));
    expect(await server.refusal(save(game, 'one', 'not: { cohort: "two" }'))).toBe(
      `BAD_USER_INPUT: A saved cohort can't be part of its own definition: "one" uses "two" uses "one".`,
    );
    expect(await server.refusal(`mutation { deleteCohort(game: "${game}", name: "one") }`)).toBe(
      'BAD_USER_INPUT: The saved cohort "two" uses this one. Change or delete it first.',
    );
    expect(
      await server.game(
        game,
        'cohort(name: "one") { where { not { funnel { step of { order steps { event } } } } } }',
      ),
    ).toEqual({
      cohort: {
        where: { not: { funnel: { step: 1, of: { order: 'SEQUENTIAL', steps: [{ event: 'buy' }] } } } },
      },
    });
  });

  it("answers for one player from that player's rows, to a key for labels", async () => {
    const game = await load(
      Array.from({ length: 20_000 }, (_, index) =>
        on(1 + (index % 4), `p${index >> 2}`, index % 8 ? 'play' : 'buy', { level: index % 4 }),
      ),
    );
    await server.ask(
      save(
        game,
        'buyers',
        'did: [{ event: "buy", toDay: 0 }], conditions: [{ field: "$last:level", value: 3 }], funnel: { of: { steps: [{ event: "buy" }, { event: "play" }] }, step: 2 }',
      ),
    );
    const { secret } = await server.createKey(['LABELS'], game);
    expect(
      await server.ask(
        `{ game(slug: "${game}") { playersById(playerIds: ["p2", "p3"]) { inCohort(name: "buyers") } } }`,
        {},
        secret,
      ),
    ).toEqual({
      game: { playersById: [{ inCohort: true }, { inCohort: false }] },
    });

    await database.rows('ANALYZE');
    const stored = await requireGame(database.db, game);
    const rowsRead = await database.db.transaction(async (db) => {
      const count = async () =>
        Number(
          (
            await db.query(
              `SELECT sum(seq_tup_read + idx_tup_fetch) AS rows FROM pg_stat_xact_user_tables WHERE relname IN ('events', 'players', 'player_summaries')`,
            )
          )[0].rows,
        );
      const before = await count();
      await matchPlayers(db, stored, { cohort: 'buyers' }, ['p2']);
      return (await count()) - before;
    });
    expect(rowsRead).toBeLessThan(100);
  });
});

describe('a funnel', () => {
  const steps = (names) => `steps: [${[...names].map((event) => `{ event: "${event}" }`)}]`;
  const counts = async (game, input, field = 'players') =>
    (
      await server.game(game, `funnel(input: { ${input} }) { series { steps { ${field} } } }`)
    ).funnel.series[0].steps.map((step) => step[field]);

  it.each([
    ['SEQUENTIAL', [3, 2], 'r s', 'p'],
    ['STRICT', [3, 1], 's', 'p r'],
    ['ANY', [4, 3], 'p r s', 'q'],
  ])('in %s order lists those whom it counts', async (order, players, finished, dropped) => {
    const game = await load(sequences({ p: 'B A', q: 'B', r: 'A X B', s: 'A B' }));
    const input = `${steps('AB')}, order: ${order}`;
    expect(await counts(game, input)).toEqual(players);
    expect(await ids(game, `funnel: { of: { ${input} }, step: 2 }`)).toBe(finished);
    expect(await ids(game, `funnel: { of: { ${input} }, step: 1, droppedOff: true }`)).toBe(dropped);
  });

  it('ends an attempt at an exclusion, and allows another', async () => {
    const game = await load(sequences({ p: 'A X B', q: 'A B X', t: 'A X A B' }));
    expect(await counts(game, `${steps('AB')}, exclusions: [{ event: "X" }]`)).toEqual([3, 2]);
    expect(
      await refusal(
        game,
        `funnel(input: { ${steps('AB')}, exclusions: [{ event: "X", afterStep: 2 }] }) { warnings }`,
      ),
    ).toBe(
      'BAD_USER_INPUT: The exclusion "X" must lie between two of the steps 1 to 2, but is after step 2 and before step 2.',
    );
  });

  it('takes an exclusion at the instant of an outer step to be outside, and at that of an inner one to follow it', async () => {
    const game = await load(sequences({ p: 'A+X B C', q: 'A B C+X', r: 'A B+X C' }));
    expect(await counts(game, `${steps('ABC')}, exclusions: [{ event: "X" }]`)).toEqual([3, 3, 2]);
  });

  it('tells those who can still go on from those who dropped off', async () => {
    const game = await load([
      ...sequences({ old: 'A', again: 'A' }, Date.now() - 5 * 3_600_000),
      ...sequences({ again: 'A', open: 'A', quit: 'A X', done: 'A B' }, Date.now() - 3_600_000),
    ]);
    const input = `${steps('AB')}, withinHours: 2, exclusions: [{ event: "X" }]`;
    expect([await counts(game, input), await counts(game, input, 'pending')]).toEqual([
      [5, 1],
      [2, 0],
    ]);
    const stopped = (pending) =>
      ids(game, `funnel: { of: { ${input} }, step: 1, droppedOff: true, pending: ${pending} }`);
    expect([await stopped(true), await stopped(false)]).toEqual(['again open', 'old quit']);
  });
});

describe('paths', () => {
  it('count those who stop, and those whose path is not listed', async () => {
    const game = await load(
      sequences({
        a: 'menu play',
        b: 'menu menu play',
        c: 'shop menu play',
        d: 'menu shop',
        e: 'menu clan',
        f: 'menu',
        g: 'play menu',
        h: 'play',
      }),
    );
    expect(
      (
        await server.game(
          game,
          'paths(input: { anchor: AFTER, event: "menu" }) { players top: paths(first: 1) { events } paths { events players } }',
        )
      ).paths,
    ).toEqual({
      players: 7,
      top: [{ events: ['play'] }],
      paths: [
        { events: ['play'], players: 3 },
        { events: [], players: 2 },
        { events: ['clan'], players: 1 },
        { events: ['shop'], players: 1 },
      ],
    });
    expect(await warningsOf(game, 'paths', 'anchor: BEFORE, event: "manu"')).toEqual([
      expect.stringContaining('no event "manu". The nearest: "menu"'),
    ]);
    expect(await refusal(game, 'paths(input: { anchor: AFTER }) { players }')).toBe(
      'BAD_USER_INPUT: Paths AFTER an event need its name, in event.',
    );
  });
});

describe('retention drivers', () => {
  it('find a threshold, and warn of correlation and of few players', async () => {
    // Of 80 players, the 40 who play twice or more are back on day 7, but for ten. Two of the others chat.
    const events = Array.from({ length: 80 }, (_, index) => [
      ...Array.from({ length: index < 40 ? 2 + (index % 2) : 1 }, (_, round) =>
        on(1, `p${index}`, 'play', { round }),
      ),
      ...(index < 30 ? [on(8, `p${index}`, 'play')] : []),
      ...(index >= 78 ? [on(1, `p${index}`, 'chat')] : []),
    ]).flat();
    const game = await load([...events, on(9, 'late', 'play')]);
    expect(
      (
        await server.game(
          game,
          'retentionDrivers { players retained drivers { event atLeast players retained otherPlayers otherRetained correlation } warnings }',
        )
      ).retentionDrivers,
    ).toEqual({
      ...{ players: 80, retained: 30 },
      drivers: [
        {
          event: 'play',
          atLeast: 2,
          players: 40,
          retained: 30,
          otherPlayers: 40,
          otherRetained: 0,
          correlation: expect.closeTo(Math.sqrt(0.6), 9),
        },
        {
          event: 'chat',
          atLeast: 1,
          players: 2,
          retained: 0,
          otherPlayers: 78,
          otherRetained: 30,
          correlation: expect.closeTo(-Math.sqrt(1 / 65), 9),
        },
      ],
      warnings: [
        expect.stringContaining('correlations, not causes'),
        'These drivers rest on few players, so they may be chance: "chat".',
      ],
    });
    expect(await refusal(game, 'retentionDrivers(input: { toDay: 7 }) { warnings }')).toMatch(
      /^BAD_USER_INPUT: offset must be after toDay/,
    );
  });
});

it('a push notification need not count as coming back', async () => {
  const game = await load(
    [...'abc']
      .map((player) => on(1, player, 'open', { by: 'icon' }))
      .concat(
        on(2, 'a', 'push'),
        on(2, 'b', 'open', { by: 'push' }),
        on(2, 'c', 'open', { by: 'icon' }),
        on(3, 'c', 'open'),
      ),
  );
  const retained = async (returnedBy) =>
    (
      await server.game(
        game,
        `retention(input: { offsets: [1], returnedBy: { ${returnedBy} } }) { series { overall { points { retained } } } }`,
      )
    ).retention.series[0].overall.points[0].retained;
  const [except, conditions] = [
    'exceptEvents: ["push"]',
    'conditions: [{ field: "by", op: NE, value: "push" }]',
  ];
  expect([
    await retained(''),
    await retained(except),
    await retained(conditions),
    await retained(`${except}, ${conditions}`),
  ]).toEqual([3, 2, 2, 1]);
});

it('a question that needs expired rows is refused by name, and one that does not is answered', async () => {
  const game = await load([
    on(1, 'a', 'buy', { price: 1 }),
    on(2, 'a', 'play'),
    on(5, 'a', 'play'),
    on(4, 'b', 'buy', { price: 2 }),
    on(6, 'b', 'play'),
  ]);
  for (const [key, audience] of [
    ['all', '{}'],
    ['buyers', '{ did: [{ event: "buy" }] }'],
  ])
    await server.ask(`mutation { createExperiment(game: "${game}", input: {
      key: "${key}", variants: [{ key: "old" }, { key: "new" }], metrics: [{ key: "plays", count: "play" }], audience: ${audience}
    }) { key } }`);
  const stored = await requireGame(database.db, game);
  const [{ days }] = await database.rows(
    `SELECT (now() AT TIME ZONE 'UTC')::date - DATE '2024-03-03' AS days`,
  );
  await updateGame(database.db, stored, { keepEventsDays: days });
  await runJobNow(database.db, { gameId: stored.id, name: 'expire', parameters: {} });

  const [did, first] = ['did: [{ event: "buy" }]', 'conditions: [{ field: "$first:price", value: 2 }]'];
  for (const [fields, name] of [
    [`players(where: { ${did} }) { totalCount }`, 'the behaviour "buy" needs them'],
    [`retention(input: { where: { ${first} } }) { warnings }`, '"$first:price" needs them'],
    [
      `retention(input: { started: { from: "2024-03-03" }, startedBy: { events: ["play"] }, where: { ${did} } }) { warnings }`,
      'the behaviour "buy"',
    ],
    [
      'retention(input: { returnedBy: { conditions: [{ field: "price", op: IS_SET }] } }) { warnings }',
      'the conditions of returnedBy',
    ],
    [
      'players(where: { funnel: { of: { steps: [{ event: "buy" }] }, step: 1 } }) { totalCount }',
      'this question needs them',
    ],
    ['paths(input: { anchor: BEFORE_LEAVING }) { players }', 'this question needs them'],
  ])
    expect(await refusal(game, fields)).toContain(
      `BAD_USER_INPUT: The game's events and battles before 2024-03-03 have expired, and ${name}`,
    );

  const response = await fetch(new URL(`/ofrep/v1/evaluate/flags?game=${game}`, server.url), {
    method: 'POST',
    headers: { authorization: `Bearer ${ADMIN_KEY}` },
    body: JSON.stringify({ context: { targetingKey: 'b' } }),
  });
  expect((await response.json()).flags.toSorted((a, b) => (a.key < b.key ? -1 : 1))).toMatchObject([
    { key: 'experiment.all', reason: 'SPLIT' },
    { key: 'experiment.buyers', errorCode: 'GENERAL', errorDetails: expect.stringContaining('have expired') },
  ]);
  expect(
    (await server.game(game, 'experiment(key: "buyers") { results { warnings } }')).experiment.results
      .warnings,
  ).toContainEqual(expect.stringContaining('The audience can no longer be tested'));

  expect(await ids(game, `started: { from: "2024-03-03" }, ${did}, ${first}`)).toBe('b');
  expect(await ids(game, 'did: [{ event: "buy", lastDays: 3 }]')).toBe('b');
  const { retentionDrivers } = await server.game(
    game,
    'retentionDrivers(input: { offset: 4 }) { drivers { event players retained } }',
  );
  expect(retentionDrivers.drivers).toEqual([{ event: 'buy', players: 1, retained: 1 }]);
});

describe('the command line', () => {
  let game;
  const run = (command, ...args) =>
    comeback({ DATABASE_URL: database.url }, command, '--game', game, ...args);
  beforeAll(async () => {
    game = await load([
      on(1, 'a', 'play', { score: 120 }),
      on(1, 'a', 'buy'),
      on(2, 'a', 'push'),
      on(1, 'b', 'play', { score: 5 }),
      on(2, 'b', 'play', { score: 150 }),
      on(3, '=c', 'play', { score: 200 }),
    ]);
    await database.load('players', jsonLines([{ player: 'b', team: '=cmd()', gear: ['axe'] }]), { game });
  });

  it("writes a filter's players as CSV", async () => {
    expect(await run('players', '--did', 'play,score>=100,to-day=1', '--did-not', 'buy')).toEqual({
      code: 0,
      stdout: `player_id,name,installed_at,start_day,last_active_day,active_days,gear,team\n'=c,,,2024-03-03,2024-03-03,1,,\nb,,,2024-03-01,2024-03-02,2,"[""axe""]",'=cmd()\n`,
      stderr: '',
    });
    const listed = async (...args) =>
      (await run('players', ...args)).stdout
        .trim()
        .split('\n')
        .slice(1)
        .map((line) => line.split(',')[0]);
    expect(await listed('--where', 'gear has-item axe')).toEqual(['b']);
    expect(await listed('--where', 'team contains =cmd', '--where', 'gear is-set')).toEqual(['b']);
    expect(
      await listed(
        '--to',
        '2024-03-02',
        '--filter',
        '{ funnel: { of: { steps: [{ event: "play" }, { event: "buy" }], order: ANY }, step: 1, droppedOff: true } }',
      ),
    ).toEqual(['b']);
    expect(
      await listed(
        '--filter',
        '{"did": [{"event": "play", "conditions": [{"field": "score", "op": "LT", "value": 10}]}]}',
      ),
    ).toEqual(['b']);
    expect((await run('players', '--did', 'byu')).stderr).toContain(
      'warning: The game has no event "byu". The nearest: "buy"',
    );
    expect(await run('players', '--filter', '{ did: [{ evnt: "buy" }] }')).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('--filter is not valid at did.0: Field "evnt" is not defined'),
    });
  });

  it('splits retention by a behaviour or into bands', async () => {
    const retained = async (...args) =>
      JSON.parse(
        (await run('retention', '--json', '--offsets', '1', '--to', '2024-03-01', ...args)).stdout,
      ).series.map(({ key, overall }) => [key, overall.size, overall.points[0].retained]);
    expect(await retained('--breakdown', 'did:buy,to-day=0', '--except-events', 'push')).toEqual([
      ['false', 1, 1],
      ['true', 1, 0],
    ]);
    expect(
      await retained('--breakdown', '$first:score', '--bands', '100', '--return-where', 'score>100'),
    ).toEqual([
      ['< 100', 1, 1],
      ['>= 100', 1, 0],
    ]);
  });
});
