import { comeback } from '../support/cli.js';
import { useDatabase } from '../support/database.js';
import { useBothBackends } from '../support/server.js';
import { loadEvents, loadFirebase, loadGameAnalytics } from './support.js';

const database = useDatabase();
const server = useBothBackends(database);
const load = (events) => loadEvents(database, events);

const COUNTS = 'level players completedBy starts completions failures winRate medianAttempts leftHere';
const STEP = '{ event conditions { field op value } }';
const EVENTS = `events { levelProperty sublevelProperties start ${STEP} complete ${STEP} fail ${STEP} }`;

/** The report, with each series as an object of rows by key. */
async function ask(game, input = '', fields = COUNTS) {
  const { progression } = await server.game(
    game,
    `progression(input: { ${input} }) { warnings ${EVENTS} series { key levels { ${fields} } } }`,
  );
  const series = progression.series.map(({ key, levels }) => [key, levels.map(Object.values)]);
  return { ...progression, series, rows: series[0]?.[1] };
}
const outcomes = (game, input) => ask(game, input, 'level starts completions failures');

/** The last complete day is 19 January, so a player who was last active on the 12th has left. */
const STORY = [
  ['ann', 1, 'level_start', { level: 2, build: '1.9' }],
  ['ann', 1, 'level_fail', { level: 2, build: '1.9' }],
  ['ann', 2, 'level_fail', { level: 2, build: '1.9' }],
  ['ann', 5, 'level_complete', { level: 2, build: '1.10' }],
  ['ann', 5, 'level_fail', { level: 2, build: '1.10' }],
  ['ann', 12, 'level_start', { level: 10, build: '1.10' }],
  ['bo', 1, 'level_complete', { level: 2, build: '1.9' }],
  ['bo', 5, 'level_complete', { level: 2, build: '1.10' }],
  ['cy', 2, 'level_fail', { level: 2, build: '1.9' }],
  ['cy', 13, 'chat', {}],
  ['di', 20, 'chat', {}],
];
let story;
beforeAll(async () => (story = await load(STORY)));

describe('the counts', () => {
  it('follow their definitions', async () => {
    expect(await ask(story)).toMatchObject({
      warnings: [],
      events: { levelProperty: 'level', start: { event: 'level_start' }, fail: { event: 'level_fail' } },
      rows: [
        ['2', 3, 2, 1, 3, 4, 3 / 7, 2, 1],
        ['10', 1, 0, 1, 0, 0, null, null, 1],
      ],
    });
    expect((await ask(story, 'inactiveDays: 6', 'leftHere leftAfterCompleting')).rows).toEqual([
      [2, 1],
      [1, 0],
    ]);
  });

  it('of some days count earlier failures as attempts, and nobody who went on as a leaver', async () => {
    const { rows } = await ask(story, 'during: { from: "2026-01-05", to: "2026-01-06" }');
    expect(rows).toEqual([['2', 2, 2, 0, 2, 1, 2 / 3, 3, 1]]);
  });

  it("are split by an event's property", async () => {
    expect(
      (await ask(story, 'splitBy: "build"', 'level players failures medianAttempts leftHere')).series,
    ).toEqual([
      ['1.9', [['2', 3, 3, 1, 0]]],
      [
        '1.10',
        [
          ['2', 2, 1, 3, 1],
          ['10', 1, 0, null, 1],
        ],
      ],
    ]);
  });

  it('are filtered and broken down by players, with a warning of a circular grouping', async () => {
    const input = `where: { not: { conditions: [{ field: "$player", value: "bo" }] } }
      breakdown: { by: BEHAVIOUR, behaviour: { event: "chat" } }`;
    const { series, warnings } = await ask(story, input, 'level failures');
    expect(Object.fromEntries(series)).toEqual({
      true: [['2', 1]],
      false: [
        ['2', 3],
        ['10', 0],
      ],
    });
    expect(warnings).toEqual([expect.stringContaining('partly the outcome')]);
  });

  it('take a failure before a completion of the same instant, and the later level as the latest', async () => {
    const at = '2026-01-01T10:00:00Z';
    const game = await load([
      ['ann', at, 'level_start', { level: 10 }],
      ['ann', at, 'level_complete', { level: 9 }],
      ['ann', at, 'level_fail', { level: 9 }],
      ['bo', 20, 'chat', {}],
    ]);
    expect((await ask(game, '', 'level medianAttempts leftHere')).rows).toEqual([
      ['9', 2, 0],
      ['10', null, 1],
    ]);
  });

  it('put levels in natural order, however a number is written', async () => {
    const levels = ['1-10', '1-2', 3, '3', '3.0', '1.10', '1.1', 'boss', '', null];
    const game = await load(levels.map((level) => ['ann', 1, 'level_start', { level }]));
    const { rows, warnings } = await ask(
      game,
      'complete: { event: "level_start" }, fail: { event: "level_start" }',
      'level starts',
    );
    expect(rows).toEqual([
      ['1-2', 1],
      ['1-10', 1],
      ['1.1', 1],
      ['1.10', 1],
      ['3', 3],
      ['boss', 1],
    ]);
    expect(warnings).toEqual([
      '2 level events have no "level". Such events are left out.',
      expect.stringMatching(/^8 level events have been counted as both a completion and a failure/),
      'Levels without a number have no known neighbours, so are never walls: "boss".',
    ]);
  });
});

describe('the last level', () => {
  /** 40 players pass two levels, and all leave after this event of the third. */
  async function wallsAfter(event) {
    const players = Array.from({ length: 40 }, (_, player) =>
      [1, 2, 3].map((level) => [`p${player}`, 1, level < 3 ? 'level_complete' : event, { level }]),
    );
    return (await ask(await load([...players.flat(), ['di', 20, 'chat', {}]]), '', 'isWall')).rows.flat();
  }

  it('is no wall for those who ran out of content, but is for those who are stuck', async () => {
    expect(await wallsAfter('level_complete')).toEqual([false, false, false]);
    expect(await wallsAfter('level_fail')).toEqual([false, false, true]);
  });
});

describe('usual names', () => {
  it.each([
    [['Level Started', 'Level Completed', 'Level Failed'], 'Level Number'],
    [['levelStart', 'levelComplete', 'levelFail'], 'levelId'],
    [['level_start', 'level_complete', 'level_fail'], 'level_index'],
    [['STAGE_BEGIN', 'STAGE_CLEAR', 'STAGE_LOST'], 'stage'],
  ])('include %j with %s', async (names, property) => {
    const game = await load(names.map((name) => ['ann', 1, name, { [property]: 7 }]));
    expect(await outcomes(game)).toMatchObject({ warnings: [], rows: [['7', 1, 1, 1]] });
  });

  it("include GA4's, whatever the form of success", async () => {
    const ends = ['true', 'True', 1, '1', 'false', 0, 'maybe'].map((success) => [
      'level_end',
      { level_name: 'a1', success },
    ]);
    const game = await loadFirebase(database, [['level_start', { level_name: 'a1' }], ...ends]);
    expect(await outcomes(game)).toMatchObject({
      rows: [['a1', 1, 4, 2]],
      events: {
        fail: { event: 'level_end', conditions: [{ field: 'success', op: 'IN', value: ['0', 'false'] }] },
      },
      warnings: ['"level_end" events are left out where "success" is "maybe".'],
    });
  });

  it('include a completion that says whether it was won', async () => {
    const game = await load(
      [true, false, false].map((won) => ['ann', 1, 'level_complete', { level: 1, won }]),
    );
    expect(await outcomes(game)).toMatchObject({ warnings: [], rows: [['1', 0, 1, 2]] });
    expect(await outcomes(game, 'fail: { event: "level_lost" }')).toMatchObject({
      rows: [['1', 0, 1, 0]],
      warnings: [
        expect.stringContaining('no event "level_lost"'),
        expect.stringContaining('that they were lost are left out'),
      ],
    });
  });

  it("include GameAnalytics', whose tiers together are a level", async () => {
    const ids = ['Start:w1:l10', 'Fail:w1:l10', 'Complete:w1:l2', 'Complete:w2:l2:p1', 'Start:w3'];
    const game = await loadGameAnalytics(
      database,
      ids.map((event_id) => ({ category: 'progression', event_id })),
    );
    expect(await outcomes(game)).toMatchObject({
      warnings: [],
      rows: [
        ['w1:l2', 0, 1, 0],
        ['w1:l10', 1, 0, 1],
        ['w2:l2:p1', 0, 1, 0],
        ['w3', 1, 0, 0],
      ],
    });
    expect((await outcomes(game, 'levelProperty: "progression_01"')).rows[0]).toEqual(['w1', 1, 1, 1]);
  });

  it("include AppsFlyer's, which has no failure", async () => {
    expect(await outcomes(await load([['ann', 1, 'af_level_achieved', { af_level: 4 }]]))).toMatchObject({
      rows: [['4', 0, 1, 0]],
      warnings: ['No event was found that fails a level, so every attempt is a win. Name it in fail.'],
    });
  });

  it('come with warnings of the events and properties that were not taken', async () => {
    const names = ['level_complete', 'level_fail', 'level_won', 'level_quit', 'mission_start', 'level_up'];
    const game = await load(names.map((name) => ['ann', 1, name, { level: 30, level_id: 2 }]));
    expect(await outcomes(game)).toMatchObject({
      rows: [['2', 0, 1, 1]],
      warnings: [
        expect.stringContaining('were not taken: "level_quit", "level_won", "mission_start".'),
        expect.stringContaining('The level was read from "level_id", and not from "level".'),
      ],
    });
  });

  it('say what to give when nothing is found', async () => {
    expect(await outcomes(await load([['ann', 1, 'level_up', { level: 2 }]]))).toMatchObject({
      rows: [],
      warnings: [
        expect.stringMatching(/Name its own in start, complete and fail. These mention levels: "level_up".$/),
      ],
    });
    const game = await load(['level_complete', 'level_fail'].map((name) => ['ann', 1, name, { map: 2 }]));
    expect((await outcomes(game)).warnings).toEqual([
      expect.stringMatching(/in levelProperty. There are "map".$/),
    ]);
    expect((await outcomes(story, 'fail: { event: "level_fial" }, splitBy: "biuld"')).warnings).toEqual([
      expect.stringContaining('no event "level_fial"'),
      expect.stringContaining('were not taken: "level_fail"'),
      expect.stringContaining('has the property "biuld"'),
    ]);
  });
});

const ROUNDS = [
  ['ann', 1, 'level_start', { level: 1, map: '=m1' }],
  ['ann', 1, 'round', { level: 1, map: '=m1', won: true }],
  ['ann', 1, 'round', { level: 1, map: '=m1', won: false }],
];

it("takes the input over the game's setting, and that over the usual names", async () => {
  const game = await load(ROUNDS);
  const round = (won) => `{ event: "round", conditions: [{ field: "won", value: ${won} }] }`;
  const setting = `{ levelProperty: "map", complete: ${round(true)}, fail: ${round(false)} }`;
  await server.ask(`mutation { updateGame(game: "${game}", input: { levelSetting: ${setting} }) { slug } }`);
  expect((await outcomes(game)).rows).toEqual([['=m1', 1, 1, 1]]);
  expect((await outcomes(game, 'levelProperty: "level", start: { event: "round" }')).rows).toEqual([
    ['1', 2, 1, 1],
  ]);
});

it.each([
  ['inactiveDays: 0', 'inactiveDays must be from 1 to 36500, but is 0.'],
  ['levelProperty: ""', "levelProperty can't be empty."],
  ['sublevelProperties: ["a"]', 'sublevelProperties needs a levelProperty'],
  ['splitBy: "build", breakdown: { by: CLAN_MEMBERSHIP }', 'Give either splitBy'],
  ['during: { from: "2026-02-01", to: "2026-01-01" }', 'during ends on 2026-01-01'],
  ['fail: { event: "level_fail", conditions: [{ field: "a", op: IN, value: 1 }] }', 'needs a list'],
])('refuses %s', async (input, message) => {
  const query = `{ game(slug: "${story}") { progression(input: { ${input} }) { warnings } } }`;
  expect(await server.refusal(query)).toContain(message);
});

it('refuses expired days, and too many levels', async () => {
  const rows = Array.from({ length: 25_001 }, (_, level) => `p${level % 9},2026-01-02,level_start,${level}`);
  const { game } = await database.load('events', ['player,time,event,level', ...rows].join('\n'));
  const query = `{ game(slug: "${game}") { progression { warnings } } }`;
  expect(await server.refusal(query)).toContain('"level" has over 25000 values.');
  await database.rows(`UPDATE games SET first_kept_day = '2026-01-02' WHERE slug = $1`, game);
  expect(await server.refusal(query)).toContain('Set during.from to that day');
});

describe('the command', () => {
  const levels = (game, ...args) =>
    comeback({ DATABASE_URL: database.url }, 'levels', '--game', game, ...args);

  it('prints what it took, and a table', async () => {
    const { stdout, stderr } = await levels(story, '--split-by', 'build', '--to', '2026-01-02');
    expect(stderr).toBe('');
    expect(stdout).toMatch(
      /complete +level_complete\n[^]*build: 1.9\nLevel +Players.*\n2 +3 +1 +1 +1 +3 +25.0% .* 1 +0 +0.0%\n$/,
    );
  });

  it('saves the names that it is given, and prints CSV and JSON', async () => {
    const game = await load(ROUNDS);
    const names = ['--complete', 'round,won=true', '--fail', 'round,won=false', '--level-property', 'map'];
    const { stdout } = await levels(game, ...names, '--save', '--csv');
    expect(stdout).toMatch(/^series,level,players,completedBy,.*\n,'=m1,1,1,1,1,1,2,0.5,/);
    expect(JSON.parse((await levels(game, '--json')).stdout).series[0].levels).toMatchObject([
      { level: '=m1', failures: 1 },
    ]);
    expect(await levels(game, '--save')).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('--save needs'),
    });
  });
});
