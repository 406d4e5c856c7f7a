import fc from 'fast-check';
import { isFixedAtStart } from '../../src/reports/outcome-grouping.js';
import { updateGame } from '../../src/store/games.js';
import { refreshSummaries } from '../../src/store/summaries/refresh.js';
import { AUDIENCES, busyWorlds, dateRanges, writeWorld } from '../support/busy-worlds.js';
import { useDatabase } from '../support/database.js';
import { experimentTools } from '../support/experiments.js';
import { jsonLines, lines } from '../support/files.js';
import { maybe } from '../support/random-worlds.js';
import { useBothBackends } from '../support/server.js';

const database = useDatabase();
const server = useBothBackends(database);
const { create, results } = experimentTools(server);

const REVENUE = { event: 'purchase', amountProperty: 'price', currencyProperty: 'currency' };

/** Loads rows of `player,time,event,price` into a game with a revenue setting, and returns its slug. */
async function gameWith(...rows) {
  const { slug } = await updateGame(database.db, await database.newGame(), { revenue: REVENUE });
  return (await database.load('events', lines('player,time,event,price', ...rows), { game: slug })).game;
}

describe('a share', () => {
  const periods = async (game, input, fields) =>
    (await server.game(game, `kpis(input: { ${input} }) { series { periods { ${fields} } } }`)).kpis.series[0]
      .periods;

  it('of payers counts them among the active', async () => {
    const game = await gameWith(
      ...['kai,2024-05-06,match,', 'lin,2024-05-06,purchase,3', 'max,2024-05-06,purchase,4'],
      'lin,2024-05-07,match,',
    );
    const fields = 'activePlayers payers conversion revenue { amount payers arpdau arppu }';
    const [monday] = await periods(game, 'activeBy: { events: ["match"] }', fields);
    expect(monday).toEqual({
      ...{ activePlayers: 1, payers: 0, conversion: 0 },
      revenue: [{ amount: '7', payers: 0, arpdau: 0, arppu: null }],
    });
    expect(await periods(game, 'period: WEEK, activeBy: { events: ["match"] }', fields)).toEqual([
      {
        activePlayers: 2,
        payers: 1,
        conversion: 0.5,
        revenue: [{ amount: '7', payers: 1, arpdau: 1.5, arppu: 3 }],
      },
    ]);
  });

  it("of a month's players covers that month's days", async () => {
    const launch = Array.from({ length: 50 }, (_, n) => `p${n},2023-01-01,match,`);
    const game = await gameWith(
      ...launch,
      'a,2023-01-31,match,',
      'b,2023-02-10,match,',
      'c,2023-03-04,match,',
    );
    // Everyone plays on one day: of January's 31, February's 28, and March's 4 so far.
    expect(await periods(game, 'period: MONTH', 'stickiness')).toEqual(
      [31, 28, 4].map((days) => ({ stickiness: expect.closeTo(1 / days, 12) })),
    );
  });

  it('is from 0 to 1 in every report, on random players', async () => {
    const [firstDay, days, seed] = ['2024-01-25', 70, 3];
    const [world] = fc.sample(busyWorlds(firstDay, days), { seed, numRuns: 1 });
    // A crowd that comes only on the first of a long month is in its DAU and not in its MAU.
    const crowd = Array.from({ length: 700 }, (_, n) => ({
      ...{ id: `crowd${n}`, installedAt: null, country: 'FI', level: 9 },
      events: [{ name: 'purchase', time: new Date('2024-03-01T12:00Z'), properties: { price: 1 } }],
    }));
    const game = await updateGame(database.db, await database.newGame('Asia/Tokyo'), { revenue: REVENUE });
    await writeWorld(database.db, game, [...world, ...crowd]);
    await refreshSummaries(database.db, game.id);

    const unit = fc.constantFrom('DAY', 'WEEK', 'MONTH');
    const activity = maybe(
      fc.constantFrom({ events: ['quest'] }, { events: ['purchase'] }, { modes: ['heist'] }),
    );
    const range = dateRanges(firstDay, days);
    const questions = fc.record({
      kpis: fc.record({ ...AUDIENCES, period: unit, during: range, activeBy: activity }),
      retention: fc.record({
        ...{
          ...AUDIENCES,
          unit,
          cohortPeriod: unit,
          started: range,
          startedBy: activity,
          returnedBy: activity,
        },
        kind: fc.constantFrom('BOUNDED', 'UNBOUNDED'),
        offsets: fc.constant([0, 1, 2]),
        brackets: fc.constant([{ from: 0, to: 3 }]),
      }),
      funnel: fc.record({
        ...{ ...AUDIENCES, during: range },
        steps: fc.array(fc.record({ event: fc.constantFrom('quest', 'battle', 'purchase') }), {
          minLength: 2,
          maxLength: 3,
        }),
      }),
    });
    const query = `query ($kpis: KpiInput!, $retention: RetentionInput!, $funnel: FunnelInput!) { game(slug: "${game.slug}") {
      kpis(input: $kpis) { series { periods { stickiness conversion } } }
      retention(input: $retention) { series { cohorts { curve { points { rate interval { low high } } brackets { rate } } } } }
      funnel(input: $funnel) { series { steps { rate stepRate } } } } }`;
    const numbersIn = (value) =>
      typeof value === 'number' ? [value] : Object.values(value ?? {}).flatMap(numbersIn);

    const shares = [];
    for (const variables of fc.sample(questions, { seed, numRuns: 30 }))
      shares.push(...numbersIn(await server.ask(query, variables)));
    expect(shares.filter((share) => share > 0 && share < 1).length).toBeGreaterThan(500);
    expect(shares.filter((share) => share < 0 || share > 1)).toEqual([]);
  });
});

it('warns that later cohorts had less time for an unbounded return', async () => {
  const game = await gameWith(
    'a,2024-06-01,match,',
    'b,2024-06-15,match,',
    'a,2024-06-21,match,',
    'c,2024-06-21,match,',
  );
  const warnings = async (input) =>
    (await server.game(game, `retention(input: { ${input} }) { warnings }`)).retention.warnings;
  expect(await warnings('kind: UNBOUNDED')).toEqual([
    expect.stringMatching(/^Later cohorts had less time .* had 20 days, and the latest 6\./),
  ]);
  expect(await warnings('kind: UNBOUNDED, started: { to: "2024-06-01" }')).toEqual([]);
  expect(await warnings('kind: BOUNDED')).toEqual([]);
});

describe('a grouping that is partly the outcome', () => {
  let game;
  beforeAll(async () => {
    game = await gameWith('a,2024-01-01,purchase,1', 'a,2024-01-09,purchase,1', 'b,2024-01-01,purchase,1');
    await database.load('players', lines('player,level,country,arm', 'a,9,FI,a', 'b,1,SE,b'), { game });
    await create(game, { variantProperty: 'arm' });
    const input = '{ name: "veterans", conditions: [{ field: "level", op: GT, value: 5 }] }';
    await server.ask(`mutation { saveCohort(game: "${game}", input: ${input}) { id } }`);
  });
  const warningsOfEachReport = async (audience) =>
    Object.values(
      await server.game(
        game,
        `retention(input: { ${audience} }) { warnings } kpis(input: { ${audience} }) { warnings }
         cohortRevenue(input: { ${audience} }) { warnings }
         funnel(input: { steps: [{ event: "purchase" }], ${audience} }) { warnings }`,
      ),
    ).map(({ warnings }) => warnings);

  it.each([
    ['$activeDays', 'where: { conditions: [{ field: "$activeDays", op: GTE, value: 2 }] }'],
    ['$clan', 'where: { conditions: [{ field: "$clan", op: IS_SET }] }'],
    ['level', 'where: { cohort: "veterans" }'],
    ['level', 'breakdown: { by: PROPERTY, name: "level" }, where: { cohort: "veterans" }'],
    ['$clanMembership', 'breakdown: { by: CLAN_MEMBERSHIP }'],
    ['$preferredMode', 'breakdown: { by: PREFERRED_MODE }'],
  ])('is warned of in every report: %s in %s', async (field, audience) => {
    expect(await warningsOfEachReport(audience)).toEqual(
      Array(4).fill([
        expect.stringContaining(
          `by "${field}" as of now. Play can change that, so the grouping is partly the outcome`,
        ),
      ]),
    );
  });

  it.each([
    'where: { conditions: [{ field: "$day", value: "2024-01-01" }] }',
    'breakdown: { by: PROPERTY, name: "$installDay" }',
    'breakdown: { by: PROPERTY, name: "country" }',
    'breakdown: { by: PROPERTY, name: "arm" }',
    'breakdown: { by: VARIANT, name: "gate" }',
  ])('is not one that was fixed at the start: %s', async (audience) => {
    expect(await warningsOfEachReport(audience)).toEqual([[], [], [], []]);
  });

  it("is told from a player's origin by the property's name", () => {
    const origins = [
      'Country',
      'country_code',
      'deviceModel',
      'utm_source',
      'installVersion',
      'level_at_signup',
    ];
    const outcomes = [
      'level',
      'is_payer',
      'last_platform',
      'first_purchase',
      'countries_visited',
      'app_version',
    ];
    expect([...origins, ...outcomes].filter(isFixedAtStart)).toEqual(origins);
  });
});

it('takes true for 1 wherever numbers are summed', async () => {
  const matches = {
    a: [true, false, false, false],
    b: [true, true, false],
    c: [true, true],
    d: [true, false],
  };
  const { game } = await database.load(
    'events',
    jsonLines(
      ...Object.entries(matches).flatMap(([player, wins]) =>
        wins.map((won, n) => ({ player, event: 'match', time: `2024-01-0${n + 1}`, won })),
      ),
    ),
  );
  const players = [
    ['a', 'a', true, true],
    ['b', 'a', false, 0],
    ['c', 'b', true, 3],
    ['d', 'b', true, false],
  ];
  await database.load(
    'players',
    jsonLines(...players.map(([player, arm, paid, gems]) => ({ player, arm, paid, gems }))),
    { game },
  );
  const won = { event: 'match', property: 'won' };
  await create(game, {
    variantProperty: 'arm',
    metrics: [
      { key: 'win rate', ratio: { numerator: won, denominator: { event: 'match' } } },
      { key: 'wins', sum: won },
      { key: 'paid', property: 'paid' },
    ],
  });
  const { metrics } = await results(game, 'metrics { variants { mean } }');
  expect(metrics.map(({ variants }) => variants.map(({ mean }) => mean))).toEqual([
    [3 / 7, 3 / 4],
    [1.5, 1.5],
    [0.5, 1],
  ]);
  expect(
    await server.game(
      game,
      `eventStats(input: { measures: [{ aggregate: SUM, field: "won" }] }) { groups { values } }
       profile(input: { subject: PLAYERS, fields: ["paid", "gems"] }) { columns { mean } }`,
    ),
  ).toEqual({
    eventStats: { groups: [{ values: [6] }] },
    profile: { columns: [{ mean: 0.75 }, { mean: 1 }] },
  });
});
