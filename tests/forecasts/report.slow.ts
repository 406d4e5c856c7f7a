import { dateOf, dayOf } from '../../src/analytics/calendar.js';
import { log } from '../support/battles.js';
import { comeback } from '../support/cli.js';
import { useDatabase } from '../support/database.js';
import { rounded, useServer } from '../support/server.js';

const database = useDatabase();
const server = useServer(database);

const date = (day) => dateOf(dayOf('2024-01-01') + day);
const range = (length) => Array.from({ length }, (_, index) => index);
const ESTIMATE = '{ value interval { low high } }';
const FIT = '{ model weight parameters { name value } backtests olderCohortBacktests }';
const FIELDS = `through currency revenueSettings { event } warnings series { key name size observedDays
  retentionFit ${FIT} revenueFit ${FIT}
  points { offset retention ${ESTIMATE} activeDays ${ESTIMATE} revenuePerPlayer ${ESTIMATE} } }`;
const QUERY = `query ($slug: String!, $input: ForecastInput!) { game(slug: $slug) { forecast(input: $input) { ${FIELDS} } } }`;

/** Loads rows of a player, a day and, for a purchase, an amount and a currency. */
async function load(rows, { hasRevenue = true } = {}) {
  const { slug } = await database.newGame();
  if (hasRevenue)
    await server.ask(`mutation { updateGame(game: "${slug}", input: {
      revenueSetting: { event: "buy", amountProperty: "cost", defaultCurrency: "USD" } }) { slug } }`);
  const lines = rows.map(([player, day, cost, currency]) =>
    [player, `${date(day)}T12:00:00Z`, cost === undefined ? 'play' : 'buy', cost, currency].join(),
  );
  await database.load('events', ['player,time,event,cost,currency', ...lines].join('\n'), { game: slug });
  return slug;
}

async function forecast(slug, input) {
  return (await server.ask(QUERY, { slug, input })).game.forecast;
}

/** A cohort in which `activeAt(age)` players are active, the first `payers` of whom pay 2 on each of their days. */
function cohort(name, start, lastAge, activeAt, payers = 0) {
  return range(lastAge + 1).flatMap((age) =>
    range(Math.round(activeAt(age))).map((player) => [
      `${name}${player}`,
      start + age,
      player < payers ? 2 : undefined,
    ]),
  );
}

const decaying = (size) => (age) => size / (age + 1) ** 0.7;
const values = ({ points }, figure) => points.map((point) => point[figure]?.value ?? null);
const near = (numbers, digits = 9) => numbers.map((number) => expect.closeTo(number, digits));

// The survivors of each year, from Fader and Hardie, "How to project customer retention" (2007), with a year as a day.
it.each([
  ['High End', [1000, 869, 743, 653, 593, 551, 517, 491], [0.668, 3.806], 0.394],
  ['Regular', [1000, 631, 468, 382, 326, 289, 262, 241], [0.704, 1.182], 0.173],
])(
  'reports the published fit of the %s segment, and its twelfth year',
  async (_, survivors, published, twelfth) => {
    const slug = await load(cohort('p', 0, 7, (age) => survivors[age]));
    const [{ retentionFit, points }] = (await forecast(slug, { offsets: [12], through: date(7) })).series;
    expect(retentionFit.model).toBe('SHIFTED_BETA_GEOMETRIC');
    const [alpha, beta] = near(published, 3);
    expect(retentionFit.parameters).toEqual([
      { name: 'alpha', value: alpha },
      { name: 'beta', value: beta },
    ]);
    expect(Math.abs(points[0].retention.value - twelfth)).toBeLessThan(0.015);
  },
);

it('gives what was observed, with each day from the players who have completed it', async () => {
  // 40 players start on day 0, and 40 on day 1. Ten of each pay 2 on each of their days, and one gets 6 back.
  const slug = await load([
    ...cohort('a', 0, 2, (age) => [40, 30, 20][age], 10),
    ...cohort('b', 1, 1, (age) => [40, 10][age], 10),
    ['a15', 2, -6],
  ]);
  const report = await forecast(slug, { offsets: [2, 0, 1], through: date(2) });
  const [series] = report.series;
  expect(report).toMatchObject({ currency: 'USD', revenueSettings: [{ event: 'buy' }], warnings: [] });
  expect(series).toMatchObject({ key: null, size: 80, observedDays: 2, retentionFit: null });
  expect(values(series, 'retention')).toEqual([0.5, 1, 0.5]);
  expect(values(series, 'activeDays')).toEqual([2, 1, 1.5]);
  expect(values(series, 'revenuePerPlayer')).toEqual(near([1 + 14 / 40, 0.5, 1]));

  // SciPy's Wilson interval for 20 of 40. Three quarters of the players have 2 active days, and the rest 1.
  const [{ points }] = (await forecast(slug, { offsets: [2, 1], started: { to: date(0) }, through: date(2) }))
    .series;
  expect(Object.values(points[0].retention.interval)).toEqual(near([0.351995, 0.648005], 5));
  expect(points[1].activeDays.interval.low).toBeCloseTo(1.75 - 1.96 * Math.sqrt((0.75 * 0.25) / 40), 9);
});

it('counts players who only installed, and leaves out those who have no start', async () => {
  const slug = await load(cohort('p', 0, 2, () => 30));
  const installs = range(10).map((player) => `idle${player},${date(0)}`);
  await database.load('players', ['player,installed_at', ...installs, 'unknown,'].join('\n'), { game: slug });
  const [series] = (await forecast(slug, { offsets: [0, 1] })).series;
  expect([series.size, values(series, 'retention'), values(series, 'activeDays')]).toEqual([
    40,
    [0.75, 0.75],
    [0.75, 1.5],
  ]);
});

it('warns of starts that are only the oldest battle of a full log', async () => {
  const { game } = await database.load(
    'battles',
    JSON.stringify([log('FULL', date(0), 25), log('NEW', date(0), 24)]),
  );
  expect((await forecast(game, { offsets: [0] })).warnings).toContainEqual(
    expect.stringContaining("1 of the players' starts are only first sightings"),
  );
});

describe('later data', () => {
  const known = [...cohort('old', 0, 14, decaying(150), 40), ...cohort('new', 80, 14, decaying(150), 40)];
  const later = (from) => [
    ...range(60).flatMap((player) => range(20).map((day) => [`old${player}`, from + day, 500])),
    ['new1', 95, 9000, 'EUR'],
    ['new2', 96, -2],
    ['a-newcomer', 101, 7, 'JPY'],
  ];
  let slug;
  beforeAll(async () => (slug = await load([...known, ['old0', 100]])));

  it.each([
    ['after observedDays', 15, { observedDays: 14, through: date(100) }],
    ['after through', 95, { through: date(94) }],
  ])('changes nothing %s, in values, intervals, backtests or warnings', async (_, from, limits) => {
    const changed = await load([...later(from), ...known, ['old0', 100]]);
    for (const input of [limits, { ...limits, started: { from: date(80) } }]) {
      const report = await forecast(slug, input);
      expect(report.series[0].revenueFit.backtests).toBeGreaterThan(0);
      expect(rounded(await forecast(changed, input))).toEqual(rounded(report));
    }
  });
});

it("widens the interval when the same forecast failed for the game's older cohorts", async () => {
  const young = cohort('new', 70, 14, decaying(300));
  const input = { offsets: [60], started: { from: date(70) }, through: date(84) };
  const results = [];
  for (const lastAge of [84, 30]) {
    const slug = await load([...young, ...cohort('old', 0, lastAge, decaying(300))]);
    results.push((await forecast(slug, input)).series[0]);
  }
  const [steady, collapsed] = results.map(({ points }) => points[0].retention);
  expect(results.map(({ retentionFit }) => retentionFit.olderCohortBacktests)).toEqual([1, 1]);
  expect(Math.abs(steady.value / 61 ** -0.7 - 1)).toBeLessThan(0.15);
  expect(collapsed.value).toBe(steady.value);
  expect(collapsed.interval.low).toBeLessThan(steady.interval.low / 2);
});

describe('revenue', () => {
  it('stays at 1 if everyone pays 1 on day 0 and nothing after', async () => {
    const slug = await load([...range(100).map((player) => [`p${player}`, 0, 1]), ['p0', 61]]);
    for (const { revenuePerPlayer } of (await forecast(slug, {})).series[0].points) {
      expect(revenuePerPlayer).toMatchObject({ value: 1, interval: { low: 1 } });
      expect(revenuePerPlayer.interval.high).toBeLessThan(1.25);
    }
  });

  it.each([
    [0, 0],
    [3, 0.48],
  ])('with %i payers is what was paid, and then null', async (payers, paid) => {
    const report = await forecast(await load(cohort('p', 0, 20, decaying(100), payers)), {
      offsets: [7, 60],
    });
    expect(values(report.series[0], 'revenuePerPlayer')).toEqual([expect.closeTo(paid, 9), null]);
    expect(values(report.series[0], 'retention')).not.toContain(null);
    expect(report.warnings).toEqual([
      ...(payers === 0 ? [/no event "buy"/, /^None of these players paid/].map(expect.stringMatching) : []),
      'revenuePerPlayer is null beyond the observed days: a forecast needs at least 10 players who paid after their first day.',
    ]);
  });

  it('is null without a revenue event', async () => {
    const report = await forecast(await load(cohort('p', 0, 20, decaying(100)), { hasRevenue: false }), {
      offsets: [7],
    });
    expect(report).toMatchObject({
      currency: null,
      revenueSettings: [],
      series: [{ points: [{ revenuePerPlayer: null }] }],
    });
    expect(report.warnings).toEqual([expect.stringContaining('the game has no revenue event')]);
  });

  it("is null if the forecast's own players paid in several currencies", async () => {
    const slug = await load([
      ['a', 0, 5],
      ['b', 1, 300, 'JPY'],
      ['b', 3],
    ]);
    const mixed = await forecast(slug, { offsets: [0] });
    expect([mixed.currency, values(mixed.series[0], 'revenuePerPlayer')]).toEqual([null, [null]]);
    expect(mixed.warnings).toEqual([
      expect.stringMatching(/JPY, USD.*reportingCurrency.*comeback game update --reporting-currency/),
    ]);

    const yen = await forecast(slug, { offsets: [0], started: { from: date(1) } });
    expect([yen.currency, values(yen.series[0], 'revenuePerPlayer')]).toEqual(['JPY', [300]]);
  });

  it('is in the reporting currency, and says what has no rate among the observed days alone', async () => {
    const slug = await load([
      ['a', 0, 5],
      ['a', 0, 7, 'KWD'],
      ['a', 0, 'free'],
      ['b', 0, 300, 'JPY'],
      ['b', 2, 9, 'GBP'],
      ['b', 4],
    ]);
    await server.ask(
      `mutation { updateGame(game: "${slug}", input: { reportingCurrency: "USD" }) { slug } }`,
    );
    await database.load('rates', `date,currency,rate\n${date(0)},JPY,0.01`, { game: slug });
    const report = await forecast(slug, { offsets: [0], observedDays: 1 });
    expect([report.currency, values(report.series[0], 'revenuePerPlayer')]).toEqual(['USD', near([4])]);
    expect(report.warnings).toEqual([
      expect.stringContaining('1 "buy" events have no number'),
      expect.stringContaining('Revenue of 7 KWD is not converted'),
    ]);
  });
});

describe('a game in three countries', () => {
  let slug;
  beforeAll(async () => {
    const sizes = { US: 200, DE: 100, FI: 5 };
    slug = await load(
      Object.entries(sizes).flatMap(([country, size]) => cohort(country, 0, 21, decaying(size), 50)),
    );
    const players = Object.entries(sizes).flatMap(([country, size]) =>
      range(size).map((player) => `${country}${player},${country}`),
    );
    await database.load('players', ['player,country', ...players].join('\n'), { game: slug });
  });
  const breakdown = { by: 'PROPERTY', name: 'country' };
  const run = (...args) => comeback({ DATABASE_URL: database.url }, 'forecast', '--game', slug, ...args);

  it('forecasts each series as its filter does, and names those that are refused or far beyond the data', async () => {
    const { series, warnings } = await forecast(slug, { offsets: [60, 180, 365], breakdown });
    expect(series.map(({ key, name, size }) => [key, name, size])).toEqual([
      ['US', 'US', 200],
      ['DE', 'DE', 100],
      ['FI', 'FI', 5],
    ]);
    expect(values(series[2], 'activeDays')).toEqual([null, null, null]);
    expect(warnings).toEqual([
      expect.stringMatching(/^Offsets from 180 on are far beyond the data.* 2 of 3 series: "US", "DE"\.$/),
      expect.stringMatching(/^Every figure is null .* at least 20 players .* 1 of 3 series: "FI"\.$/),
    ]);
    const where = { conditions: [{ field: 'country', op: 'EQ', value: 'DE' }] };
    expect((await forecast(slug, { offsets: [60, 180, 365], where })).series[0].points).toEqual(
      series[1].points,
    );
  });

  it('refuses to extrapolate from under a week, or from nobody', async () => {
    const short = await forecast(slug, { offsets: [6, 7], observedDays: 6 });
    expect(values(short.series[0], 'retention')).toEqual([expect.closeTo((51 + 26 + 1) / 305, 9), null]);
    expect(short.warnings).toEqual([expect.stringContaining('at least 7 observed days')]);

    const nobody = await forecast((await database.newGame()).slug, { offsets: [0] });
    expect(nobody).toMatchObject({
      through: null,
      series: [{ size: 0, observedDays: null, points: [{ retention: null }] }],
    });
  });

  it('warns of grouping by what players did after the observed days', async () => {
    const warningsOf = async (toDay) => {
      const behaviour = { event: 'buy', toDay };
      return (
        await forecast(slug, { offsets: [7], observedDays: 14, breakdown: { by: 'BEHAVIOUR', behaviour } })
      ).warnings;
    };
    expect(await warningsOf(14)).toEqual([]);
    expect(await warningsOf(15)).toEqual([expect.stringContaining('End a behaviour before day 15')]);
  });

  it.each([
    [{ observedDays: -1 }, 'BAD_USER_INPUT: observedDays must be 0 or more, but is -1.'],
    [{ offsets: [-5] }, 'BAD_USER_INPUT: An offset must be from 0 to 36500, but one is -5.'],
    [{ offsets: range(1001) }, 'LIMIT_EXCEEDED: offsets may have 1000 entries, but has 1001.'],
  ])('refuses bad input %#', async (input, message) => {
    expect(await server.refusal(QUERY, { slug, input })).toBe(message);
  });

  it('prints a table, CSV and JSON', async () => {
    const table = await run('--offsets', '0,365', '--breakdown', 'country');
    expect(table.stdout).toMatch(
      /country: US, 200 players, observed through day 20\nDay +Retention +Active days +USD per player\n0 +100\.00% .* 0\.50 /,
    );
    expect(table.stdout).toMatch(/\n365 +- +- +-\n$/);
    expect(table.stderr).toContain('warning: Offsets from 365 on');

    const csv = (await run('--offsets', '0', '--where', 'country=FI', '--csv')).stdout.trim().split(/\r?\n/);
    expect([csv[0], csv[3]]).toEqual([
      'series,size,observedDays,offset,measure,value,low,high,currency',
      ',5,20,0,revenuePerPlayer,2,2,2,USD',
    ]);

    const json = await run('--observed-days', '14', '--to', date(0), '--through', date(19), '--json');
    const { series } = await forecast(slug, { observedDays: 14, through: date(19) });
    expect(JSON.parse(json.stdout).series).toEqual(series);
  });
});
