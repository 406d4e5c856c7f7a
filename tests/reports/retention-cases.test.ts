import { log } from '../support/battles.js';
import { useDatabase } from '../support/database.js';
import { lines } from '../support/files.js';
import { addDays } from '../support/naive-retention.js';
import { useBothBackends } from '../support/server.js';

const database = useDatabase();
const server = useBothBackends(database);

const CURVE = `size points { label offset eligible retained rate interval { low high } actions }
  brackets { label eligible retained rate } ratios { label retained baseRetained value }`;
const QUERY = `query ($game: String!, $input: RetentionInput!) { game(slug: $game) { retention(input: $input) {
  through refreshedAt warnings series { key overall { ${CURVE} } cohorts { from to curve { ${CURVE} } } } } } }`;

/** Loads rows of `player,time,event,mode`, and returns the game's slug. */
async function gameWith(rows, options = {}) {
  const padded = rows.map((row) =>
    [...row.split(','), 'play', '']
      .slice(0, 3)
      .concat(row.split(',')[3] ?? '')
      .join(),
  );
  return (await database.load('events', lines('player,time,event,mode', ...padded), options)).game;
}

async function retention(game, input = {}) {
  const report = (await server.ask(QUERY, { game, input })).game.retention;
  return { ...report, ...report.series[0] };
}

const many = (count, prefix, ...days) =>
  Array.from({ length: count }, (_, n) => days.map((day) => `${prefix}${n},${day}`)).flat();
const figures = (curve, name) => curve.points.map((point) => point[name]);
const sizes = (report) => report.cohorts.map(({ from, to, curve }) => [from, to, curve.size]);

describe('days', () => {
  it("are the game's, in every report", async () => {
    const game = await gameWith(['a,2024-01-01T17:00Z'], { timezone: 'Asia/Shanghai' });
    expect(sizes(await retention(game))).toEqual([['2024-01-02', '2024-01-02', 1]]);

    const page = '{ nodes { name } }';
    expect(
      await server.game(
        game,
        `player(playerId: "a") { startDay }
        first: events(during: { to: "2024-01-01" }) ${page}
        second: events(during: { from: "2024-01-02", to: "2024-01-02" }) ${page}
        byField: events(conditions: [{ field: "$day", value: "2024-01-02" }]) ${page}`,
      ),
    ).toEqual({
      player: { startDay: '2024-01-02' },
      first: { nodes: [] },
      second: { nodes: [{ name: 'play' }] },
      byField: { nodes: [{ name: 'play' }] },
    });
  });

  it("don't shift after one on which nobody played", async () => {
    const game = await gameWith(['a,2024-01-01', 'a,2024-01-03']);
    const { overall } = await retention(game, { offsets: [0, 1, 2], through: '2024-01-03' });
    expect(figures(overall, 'retained')).toEqual([1, 0, 1]);
  });

  it('make weeks that begin on Monday', async () => {
    const game = await gameWith(['a,2024-01-07', 'a,2024-01-08']);
    const report = await retention(game, {
      unit: 'WEEK',
      cohortPeriod: 'WEEK',
      offsets: [1],
      through: '2024-01-14',
    });
    expect(sizes(report)).toEqual([['2024-01-01', '2024-01-07', 1]]);
    expect(report.overall.points).toMatchObject([{ label: 'W1', eligible: 1, retained: 1 }]);
  });

  it('make calendar months, which count only once they are over', async () => {
    const game = await gameWith(['a,2024-01-31', 'a,2024-02-01']);
    const at = async (through) =>
      (await retention(game, { unit: 'MONTH', offsets: [1], through })).overall.points;
    expect(await at('2024-02-29')).toMatchObject([{ label: 'M1', eligible: 1, retained: 1 }]);
    expect(await at('2024-02-28')).toMatchObject([{ eligible: 0, retained: 0, rate: null }]);
  });

  it("are counted anew when the game's time zone changes", async () => {
    const game = await gameWith(['a,2024-01-01T23:00Z']);
    await retention(game);
    await server.ask(
      `mutation { updateGame(game: "${game}", input: { timezone: "europe/helsinki" }) { slug } }`,
    );
    await gameWith(['a,2024-01-01T23:00Z'], { game });
    expect(sizes(await retention(game))).toEqual([['2024-01-02', '2024-01-02', 1]]);
  });
});

describe('a start', () => {
  it('is the first activity ever, not the first in the range', async () => {
    const game = await gameWith(['a,2024-01-01', 'a,2024-02-01']);
    const report = await retention(game, { started: { from: '2024-02-01', to: '2024-02-29' } });
    expect(report).toMatchObject({ cohorts: [], overall: { size: 0 } });
  });

  it('moves when an older event arrives after a refresh', async () => {
    const game = await gameWith(['a,2024-01-05', 'b,2024-01-05', 'c,2024-01-06']);
    expect(sizes(await retention(game)).map(([day, , size]) => `${day} ${size}`)).toEqual([
      '2024-01-05 2',
      '2024-01-06 1',
    ]);
    await gameWith(['a,2024-01-02', 'c,2024-01-02'], { game });
    expect(sizes(await retention(game)).map(([day, , size]) => `${day} ${size}`)).toEqual([
      '2024-01-02 2',
      '2024-01-05 1',
    ]);
  });

  it('can be one event and the return another', async () => {
    const game = await gameWith([
      'a,2024-01-01T10:00Z,install',
      'b,2024-01-01T10:00Z,install',
      'a,2024-01-01T11:00Z,purchase',
    ]);
    const input = {
      startedBy: { events: ['install'] },
      returnedBy: { events: ['purchase'] },
      offsets: [0],
      through: '2024-01-01',
    };
    expect((await retention(game, input)).overall.points).toMatchObject([
      { eligible: 2, retained: 1, rate: 0.5, actions: 1 },
    ]);
  });

  it('can be an install, which is no activity', async () => {
    const game = await gameWith(['a,2024-01-02', 'b,2024-01-01', 'b,2024-01-05']);
    await database.load(
      'players',
      lines('player,installed_at', 'a,2024-01-01', 'b,2024-01-04', 'c,2024-01-01', 'd,'),
      { game },
    );
    const report = await retention(game, { offsets: [0, 1] });
    expect(sizes(report)).toEqual([['2024-01-01', '2024-01-01', 3]]);
    expect(figures(report.overall, 'retained')).toEqual([1, 1]);
  });

  it('is doubted when it is only the oldest battle of a full log', async () => {
    const logs = [
      log('FULL', '2024-01-01', 25),
      log('DATED', '2024-01-01', 25),
      log('NEW', '2024-01-01', 24),
    ];
    const { game } = await database.load('battles', JSON.stringify(logs));
    await database.load('players', lines('player,installed_at', '#DATED,2023-12-30'), { game });
    // The newcomer's log fills up later, but its beginning was seen.
    await database.load('battles', JSON.stringify(log('NEW', '2024-01-03', 25)), { game });
    expect((await retention(game)).warnings).toEqual([
      expect.stringMatching(/^1 of 3 players' starts are only first sightings.*25-battle log/),
    ]);
    expect((await retention(game, { started: { to: '2023-12-31' } })).warnings).toEqual([]);

    expect((await retention(game, { startedBy: { modes: ['gemGrab'] } })).warnings).toEqual([
      expect.stringMatching(/^2 of 3 /),
    ]);

    // The materialized table keeps the same count.
    const warnings = async () => (await server.game(game, 'retention { warnings }')).retention.warnings;
    expect(await warnings()).toEqual([expect.stringMatching(/^1 of 3 /)]);
    await database.load('players', lines('player,installed_at', '#FULL,2024-01-01'), { game });
    expect(await warnings()).toEqual([]);
  });
});

describe('the overall figure', () => {
  it('pools counts', async () => {
    const game = await gameWith([
      ...many(8, 'a', '2024-01-01'),
      ...many(2, 'b', '2024-01-01', '2024-01-02'),
      ...many(100, 'c', '2024-01-02'),
    ]);
    const [point] = (await retention(game, { offsets: [1], through: '2024-01-03' })).overall.points;
    expect(point).toMatchObject({ eligible: 110, retained: 2 });
    expect(point.rate).toBeCloseTo(0.0182, 4);
  });

  it('includes a cohort that retained nobody', async () => {
    const game = await gameWith([
      ...many(4, 'a', '2024-01-01'),
      ...many(4, 'b', '2024-01-02'),
      'b0,2024-01-03',
    ]);
    const report = await retention(game, { offsets: [1], through: '2024-01-03' });
    expect(report.cohorts.map(({ curve }) => curve.points[0].rate)).toEqual([0, 0.25]);
    expect(report.overall.points[0].rate).toBe(0.125);
  });

  it('leaves out a cohort that is too young', async () => {
    const game = await gameWith(['old,2024-01-01', 'old,2024-01-29', 'young,2024-02-01']);
    const report = await retention(game, { offsets: [28], through: '2024-02-08' });
    expect(report.cohorts[1].curve).toMatchObject({
      size: 1,
      points: [{ eligible: 0, rate: null, interval: null }],
    });
    expect(report.overall).toMatchObject({ size: 2, points: [{ eligible: 1, retained: 1, rate: 1 }] });
  });
});

describe('a curve', () => {
  let game;
  beforeAll(async () => {
    game = await gameWith([
      ...['a,2024-01-01', 'a,2024-01-01', 'a,2024-01-04', 'a,2024-01-08', 'a,2024-01-20'],
      ...['b,2024-01-01', 'b,2024-01-04', 'b,2024-01-04', 'b,2024-01-06'],
      ...['c,2024-01-15', 'c,2024-01-18'],
    ]);
  });

  it('has the default offsets and ratios when nothing is asked', async () => {
    const { retention: report } = await server.game(
      game,
      'retention { through series { overall { points { label } ratios { label } } } }',
    );
    const { points, ratios } = report.series[0].overall;
    expect(report.through).toBe('2024-01-19');
    expect([...points, ...ratios].map(({ label }) => label).join(' ')).toBe(
      'D0 D1 D3 D7 D14 D28 D56 D3/D1 D7/D3 D28/D7',
    );
  });

  it('counts the actions of the retained, in the order of the offsets asked', async () => {
    const { overall } = await retention(game, { offsets: [7, 0, 3] });
    expect(figures(overall, 'retained')).toEqual([1, 3, 3]);
    expect(figures(overall, 'actions')).toEqual([4, 4, 8]);
  });

  it('looks past `through` for unbounded returns', async () => {
    const { overall } = await retention(game, {
      kind: 'UNBOUNDED',
      offsets: [5, 6, 14],
      through: '2024-01-15',
    });
    expect(figures(overall, 'retained')).toEqual([2, 1, 1]);
  });

  it('takes a ratio among the players eligible for both offsets', async () => {
    const { overall } = await retention(game, { offsets: [0] });
    expect(overall.ratios.slice(0, 2)).toEqual([
      { label: 'D3/D1', retained: 3, baseRetained: 0, value: null },
      { label: 'D7/D3', retained: 1, baseRetained: 2, value: 0.5 },
    ]);
  });

  it('counts a player once in a bracket', async () => {
    const { overall } = await retention(game, {
      brackets: [
        { from: 1, to: 7 },
        { from: 6, to: 6 },
      ],
    });
    expect(overall.brackets).toEqual([
      { label: 'D1-7', eligible: 2, retained: 2, rate: 1 },
      { label: 'D6-6', eligible: 2, retained: 0, rate: 0 },
    ]);
  });

  it("has Wilson's interval", async () => {
    // 1 of 2: 0.5 ± z·√(0.5 + z²/4) / (2 + z²)
    const { interval } = (await retention(game, { offsets: [7] })).overall.points[0];
    expect([interval.low, interval.high]).toEqual([expect.closeTo(0.0945, 4), expect.closeTo(0.9055, 4)]);
  });

  it('closes open-ended ranges at the first and last start', async () => {
    const report = await retention(game, { cohortRanges: [{ from: '2024-01-10' }, { to: '2024-01-05' }] });
    expect(sizes(report)).toEqual([
      ['2024-01-01', '2024-01-05', 2],
      ['2024-01-10', '2024-01-15', 1],
    ]);
  });

  it.each([
    [
      { cohortRanges: [{ to: '2024-01-10' }, { from: '2024-01-10' }] },
      /^BAD_USER_INPUT: Two cohort ranges overlap: one from the beginning to 2024-01-10, and one from 2024-01-10 to the end/,
    ],
    [
      { started: { from: '2024-02-01', to: '2024-01-01' } },
      /^BAD_USER_INPUT: started ends on 2024-01-01, before/,
    ],
    [{ through: '2024-02-30' }, /^BAD_USER_INPUT: .*Expected a date/],
    [{ offsets: [-1] }, /^BAD_USER_INPUT: An offset must be from 0/],
    [{ offsets: Array(1001).fill(1) }, /^LIMIT_EXCEEDED: offsets may have 1000/],
    [{ brackets: [{ from: 7, to: 1 }] }, /^BAD_USER_INPUT: The bracket from 7 to 1/],
    [{ breakdown: { by: 'PROPERTY' } }, /^BAD_USER_INPUT: A breakdown by PROPERTY needs/],
    [{ where: { cohort: 'whales' } }, /^NOT_FOUND: .* has no saved cohort "whales"/],
  ])('refuses bad question %#', async (input, message) => {
    expect(await server.refusal(QUERY, { game, input })).toMatch(message);
  });
});

describe('through', () => {
  it('is never after yesterday', async () => {
    const game = await gameWith(['a,2024-01-01', 'a,2098-01-01']);
    const yesterday = () => addDays(new Date().toISOString().slice(0, 10), -1);
    const before = yesterday();
    const [byDefault, asked] = [await retention(game), await retention(game, { through: '2097-01-01' })];
    expect([before, yesterday()]).toEqual(expect.arrayContaining([byDefault.through, asked.through]));
    expect(byDefault.warnings).toEqual([expect.stringContaining('2098-01-01, in the future')]);
    expect(asked.warnings).toEqual([expect.stringContaining('2097-01-01 is not over')]);
  });

  it('is null for an empty game', async () => {
    const report = await retention((await database.newGame()).slug);
    expect(report).toMatchObject({
      through: null,
      refreshedAt: null,
      series: [{ key: null, cohorts: [], overall: { size: 0 } }],
    });
  });
});

describe('groups of players', () => {
  let game;
  const sizesByKey = async (input) =>
    (await retention(game, input)).series.map(({ key, overall }) => [key, overall.size]);
  beforeAll(async () => {
    game = await gameWith([
      ...['a,2024-01-01,battle,heist', 'a,2024-01-02,battle,gemGrab'],
      ...['b,2024-01-02,battle,heist', 'b,2024-01-02,battle,heist', 'b,2024-01-03,battle,gemGrab'],
      ...['c,2024-01-03,battle,heist', 'd,2024-01-03,shop,gemGrab'],
    ]);
    await database.load('players', lines('player,country,level', 'a,FI,9', 'b,SE,10', 'c,SE,11'), { game });
  });

  it('add up in a breakdown, with a null key last', async () => {
    expect(await sizesByKey({ breakdown: { by: 'PROPERTY', name: 'country' } })).toEqual([
      ['SE', 2],
      ['FI', 1],
      [null, 1],
    ]);
  });

  it('prefer the mode with most battles, and the first by name in a tie', async () => {
    expect(await sizesByKey({ breakdown: { by: 'PREFERRED_MODE' } })).toEqual([
      ['heist', 2],
      ['gemGrab', 1],
      [null, 1],
    ]);
  });

  it('can be saved as a cohort, and narrowed further', async () => {
    const input =
      '{ name: "early Swedes", started: { to: "2024-01-02" }, conditions: [{ field: "country", value: "SE" }] }';
    await server.ask(`mutation { saveCohort(game: "${game}", input: ${input}) { id } }`);
    expect(sizes(await retention(game, { where: { cohort: 'early Swedes' } }))).toEqual([
      ['2024-01-02', '2024-01-02', 1],
    ]);
    expect(
      await sizesByKey({
        where: { cohort: 'early Swedes', conditions: [{ field: 'level', op: 'GT', value: 10 }] },
      }),
    ).toEqual([[null, 0]]);
  });

  it('warn of a misspelled name instead of a silent zero', async () => {
    const { warnings } = await retention(game, {
      returnedBy: { modes: ['gemgrab'] },
      breakdown: { by: 'PROPERTY', name: 'contry' },
    });
    expect(warnings).toEqual([
      'No player has the property "contry". The nearest: "country", "level".',
      'returnedBy: the game has no mode "gemgrab". The nearest: "gemGrab", "heist".',
    ]);
  });

  it('are refused as a breakdown when there are too many', async () => {
    const crowd = await gameWith([...many(501, 'p', '2024-01-01'), 'late,2024-01-02']);
    const input = { breakdown: { by: 'PROPERTY', name: '$player' } };
    expect((await retention(crowd, { ...input, started: { from: '2024-01-02' } })).series).toHaveLength(1);
    expect(await server.refusal(QUERY, { game: crowd, input })).toMatch(
      /^LIMIT_EXCEEDED: "\$player" has over 500 values/,
    );
  });
});
