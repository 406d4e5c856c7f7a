import { jest } from '@jest/globals';
import pg from 'pg';
import { entry, log, member, teamBattle } from '../support/battles.js';
import { useDatabase } from '../support/database.js';
import { jsonLines, lines } from '../support/files.js';
import { useServer } from '../support/server.js';

const database = useDatabase();
const server = useServer(database);

/** Follows a list's cursors to its end. `path` wraps the list's field, as a player does. */
async function everyPage(game, list, fields, path = (inner) => inner) {
  const nodes = [];
  for (let after = null, more = true; more;) {
    const data = await server.game(
      game,
      path(
        `page: ${list}(first: 2, after: ${JSON.stringify(after)}) { nodes { ${fields} } pageInfo { hasNextPage endCursor } }`,
      ),
    );
    const page = data.page ?? data.player.page;
    nodes.push(...page.nodes);
    ({ hasNextPage: more, endCursor: after } = page.pageInfo);
  }
  return nodes;
}

describe('paging', () => {
  let game;
  beforeAll(async () => {
    ({ game } = await database.load(
      'battles',
      JSON.stringify(['A', 'B', 'C'].map((owner) => log(owner, '2024-01-01', 3))),
    ));
    await database.load('events', lines('player,time,event', ...Array(3).fill('#A,2024-01-01T01:00Z,buy')), {
      game,
    });
  });

  it('gives each row once and in order, through equal times', async () => {
    const battles = await everyPage(game, 'battles', 'id playedAt player { playerId }');
    expect(battles.map(({ playedAt, player }) => playedAt[12] + player.playerId).join(' ')).toBe(
      '2#C 2#B 2#A 1#C 1#B 1#A 0#C 0#B 0#A',
    );

    const events = await everyPage(game, 'events', 'id');
    const players = await everyPage(game, 'players', 'id');
    expect([events.length, players.length]).toEqual([12, 3]);
    expect(new Set([...battles, ...events, ...players].map(({ id }) => id)).size).toBe(24);
  });

  it("pages one player's lists", async () => {
    const ofA = (inner) => `player(playerId: "#A") { ${inner} }`;
    expect((await everyPage(game, 'battles', 'playedAt', ofA)).map(({ playedAt }) => playedAt[12])).toEqual([
      '2',
      '1',
      '0',
    ]);
    expect(
      (await everyPage(game, 'events', 'name', ofA))
        .map(({ name }) => name)
        .sort()
        .join(),
    ).toBe('battle,battle,battle,buy,buy,buy');
  });

  it('counts whole lists', async () => {
    expect(
      await server.game(
        game,
        'battles(first: 0) { totalCount nodes { id } } players(first: 1) { totalCount nodes { battles(first: 1) { totalCount } } }',
      ),
    ).toEqual({
      battles: { totalCount: 9, nodes: [] },
      players: { totalCount: 3, nodes: [{ battles: { totalCount: 3 } }] },
    });
  });

  it.each([
    ['after: "nonsense"', /^BAD_USER_INPUT: after is not a cursor/],
    [`after: "${btoa('["soon","a","b"]')}"`, /^BAD_USER_INPUT: after is not a cursor/],
    ['first: -1', /^BAD_USER_INPUT: first must be 0 or more/],
    ['first: 1001', /^LIMIT_EXCEEDED: A page holds 1000 items at most/],
  ])('refuses %s', async (args, message) => {
    expect(await server.refusal(`{ game(slug: "${game}") { battles(${args}) { nodes { id } } } }`)).toMatch(
      message,
    );
  });

  it('takes as many statements for three players as for one', async () => {
    const fields =
      'startDay clan { tag } battles { totalCount nodes { player { name } } } events { nodes { player { name } } }';
    const statements = async (first) => {
      const spy = jest.spyOn(pg.Client.prototype, 'query');
      await server.game(game, `players(first: ${first}) { nodes { ${fields} } }`);
      const count = spy.mock.calls.filter(([text]) => /player_id/.test(text)).length;
      spy.mockRestore();
      return count;
    };
    // The players, their histories, battles, battle counts and events, and the owners of those.
    expect([await statements(1), await statements(3)]).toEqual([6, 6]);
  });
});

it('finds players by id, in order, and by a tag as people type it', async () => {
  const { game } = await database.load('players', lines('player,name', '#2PP0,Tagged', 'a,Lower', 'A,Upper'));
  const { playersById } = await server.game(
    game,
    'playersById(playerIds: ["A", "nobody", "2ppo", "a", "A"]) { name }',
  );
  expect(playersById.map((player) => player?.name)).toEqual(['Upper', undefined, 'Tagged', 'Lower', 'Upper']);
});

it("serves a battle whole, also as an event, in the game's own format for its mode", async () => {
  const duellist = (tag, ...names) => ({
    tag,
    name: tag.slice(1),
    brawlers: names.map((name) => ({ name, power: 7 })),
  });
  const duel = {
    mode: 'duels',
    result: 'victory',
    starPlayer: member('X'),
    players: [duellist('#X', 'BO'), duellist('#ME', 'MAX', 'PAM')],
  };
  const { game } = await database.load('battles', JSON.stringify({ items: [entry('2024-01-01', duel)] }), {
    player: '#ME',
  });
  expect(
    await server.game(
      game,
      'battles { nodes { format won isStarPlayer starPlayer { name } teams { won members { brawlers picks { power } } } } } events { nodes { name properties } }',
    ),
  ).toEqual({
    battles: {
      nodes: [
        {
          ...{ format: 'DUEL', won: true, isStarPlayer: false, starPlayer: { name: 'X' } },
          teams: [
            { won: false, members: [{ brawlers: ['BO'], picks: [{ power: 7 }] }] },
            { won: true, members: [{ brawlers: ['MAX', 'PAM'], picks: [{ power: 7 }, { power: 7 }] }] },
          ],
        },
      ],
    },
    events: {
      nodes: [
        {
          name: 'battle',
          properties: {
            mode: 'duels',
            format: 'DUEL',
            map: 'Test Map',
            result: 'victory',
            won: true,
            isStarPlayer: false,
            brawler: 'MAX',
          },
        },
      ],
    },
  });

  const setFormats = (list) =>
    server.ask(`mutation { updateGame(game: "${game}", input: { modeFormats: ${list} }) { slug } }`);
  const formats = async () =>
    (await server.game(game, 'battles { nodes { format } }')).battles.nodes.map(({ format }) => format);
  await setFormats('[{ mode: "duels", format: SOLO }, { mode: "gemGrab", format: OTHER }]');
  await database.load('battles', JSON.stringify({ items: [teamBattle('2024-01-02', 'ME / X')] }), {
    player: '#ME',
    game,
  });
  expect(await formats()).toEqual(['OTHER', 'SOLO']);
  const { retention } = await server.game(
    game,
    'retention(input: { startedBy: { formats: [SOLO] } }) { series { overall { size } } }',
  );
  expect(retention.series[0].overall.size).toBe(1);
  await setFormats('[]');
  expect(await formats()).toEqual(['TEAM', 'DUEL']);
});

it('lists rejected rows', async () => {
  const { game } = await database.load('events', lines('player,time', 'a,2024-01-01', ',2024-01-02'));
  expect(await server.game(game, 'rejections { totalCount nodes { source line reason content } }')).toEqual({
    rejections: {
      totalCount: 1,
      nodes: [
        {
          source: expect.stringMatching(/data\.csv$/),
          line: 3,
          reason: 'The player id is missing.',
          content: ',2024-01-02',
        },
      ],
    },
  });
});

describe('conditions', () => {
  const ODD = `it's "odd"; -- $1 %`;
  const QUERY =
    'query ($game: String!, $conditions: [Condition!]) { game(slug: $game) { players(where: { conditions: $conditions }) { nodes { playerId } } } }';
  let game;
  beforeAll(async () => {
    const profiles = [
      { player: 'a', level: 9, host: 'x.example.net', vip: true, [ODD]: ODD, installedAt: '2024-01-07' },
      { player: 'b', level: 10, host: '100%', vip: false, installedAt: '2024-01-08' },
      { player: 'c', level: 'ten', code: '05' },
      { player: 'd', gold: '100' },
    ];
    ({ game } = await database.load('players', jsonLines(...profiles)));
  });

  it.each([
    ['level', 'EQ', 9, 'a'],
    ['level', 'EQ', '9', 'a'],
    ['code', 'EQ', 5, ''],
    ['vip', 'EQ', 'false', 'b'],
    ['level', 'NE', 9, 'bcd'],
    ['level', 'GT', 9, 'b'],
    ['level', 'GT', '9.50', 'bc'],
    ['gold', 'GT', 20, 'd'],
    ['gold', 'GT', '20', 'd'],
    ['code', 'LT', 12, 'c'],
    ['level', 'GTE', 9, 'ab'],
    ['level', 'LT', '10', 'a'],
    ['level', 'LTE', 10, 'ab'],
    ['level', 'IN', [10, 'ten'], 'bc'],
    ['level', 'IN', [], ''],
    ['host', 'CONTAINS', '%', 'b'],
    ['host', 'ENDS_WITH', '.net', 'a'],
    ['host', 'ENDS_WITH', 'example', ''],
    ['vip', 'IS_SET', null, 'ab'],
    ['vip', 'IS_NOT_SET', null, 'cd'],
    [ODD, 'EQ', ODD, 'a'],
    ['constructor', 'IS_SET', null, ''],
    ['$player', 'GT', 'b', 'cd'],
    ['$week', 'EQ', '2024-01-01', 'a'],
    ['$week', 'LT', '2024-01-03', 'a'],
    ['$installDay', 'GTE', '2024-01-08', 'b'],
  ])('%s %s %j keeps %p', async (field, op, value, kept) => {
    const { players } = (await server.ask(QUERY, { game, conditions: [{ field, op, value }] })).game;
    expect(players.nodes.map(({ playerId }) => playerId).join('')).toBe(kept);
  });

  it.each([
    [{ field: 'level' }, 'EQ on "level" needs something other than null'],
    [{ field: 'level', op: 'IN', value: 5 }, 'IN on "level" needs a list as its value, but got 5.'],
    [
      { field: '$event', value: 'x' },
      'There is no built-in field "$event". The built-in fields here are $player,',
    ],
    [
      { field: '$month', value: '2024-04' },
      `EQ on "$month" needs a month's first day, like "2024-01-01", as its value`,
    ],
    [
      { field: '$week', op: 'IN', value: ['2024-01-01', '2024-01-02'] },
      `IN on "$week" needs a week's first day`,
    ],
    [{ field: '$day', op: 'LTE', value: '2024-3-1' }, 'LTE on "$day" needs a day'],
    [{ field: '$installDay', op: 'GT', value: '2024-02-30' }, 'GT on "$installDay" needs a day'],
    [{ field: 'a\0', value: 'x' }, 'Text may not contain the character U+0000.'],
  ])('refuses %j', async (condition, message) => {
    expect(await server.refusal(QUERY, { game, conditions: [condition] })).toContain(
      `BAD_USER_INPUT: ${message}`,
    );
  });

  it('are saved, redefined and deleted as a cohort', async () => {
    const save = (input) =>
      server.ask(`mutation { saveCohort(game: "${game}", input: { name: "c", ${input} }) { id } }`);
    const cohort = async () =>
      (await server.game(game, 'cohort(name: "c") { startedFrom conditions { op } players { totalCount } }'))
        .cohort;
    const first = await save('conditions: [{ field: "level", op: IS_SET }]');
    expect(await cohort()).toEqual({
      startedFrom: null,
      conditions: [{ op: 'IS_SET' }],
      players: { totalCount: 3 },
    });
    expect(await save('started: { from: "2024-01-08" }')).toEqual(first);
    expect(await cohort()).toEqual({ startedFrom: '2024-01-08', conditions: [], players: { totalCount: 1 } });
    await server.ask(`mutation { deleteCohort(game: "${game}", name: "c") }`);
    expect(await cohort()).toBeNull();
  });
});

it.each([
  ['slug: "two words"', "can't be a game's slug"],
  ['slug: "game1"', 'There is already a game "game1".'],
  ['slug: "z", timezone: "CET"', '"CET" is not a time zone.'],
  ['slug: "z", timezone: "+05:30"', '"+05:30" is not a time zone.'],
])('refuses a game with %s', async (input, message) => {
  expect(await server.refusal(`mutation { createGame(input: { ${input} }) { slug } }`)).toContain(message);
});
