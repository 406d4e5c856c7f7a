import { parse } from 'csv-parse/sync';
import { clanTable } from '../../src/simulation/clan-table.js';
import { useDatabase } from '../support/database.js';
import { jsonLines, lines } from '../support/files.js';
import { useBothBackends } from '../support/server.js';
import { clashClan } from '../support/supercell.js';

const database = useDatabase();
const server = useBothBackends(database);
const refusal = (game, fields) => server.refusal(`{ game(slug: "${game}") { ${fields} } }`);

it("matches a clan's tag in a condition however it is typed", async () => {
  const { game } = await database.load('clans', lines('tag,name', '#2PY0,2py0', '#289,b', 'guild-1,c'));
  await database.load('players', lines('player_id,clan_tag', 'ann,#2PY0', 'bob,#289'), { game });
  const tags = async (condition) =>
    (await server.game(game, `clans(where: [{ ${condition} }]) { nodes { tag } }`)).clans.nodes
      .map(({ tag }) => tag)
      .sort();

  expect(await tags('field: "tag", value: "2pyo"')).toEqual(['#2PY0']);
  expect(await tags('field: "tag", op: NE, value: "#2py0"')).toEqual(['#289', 'guild-1']);
  expect(await tags('field: "tag", op: IN, value: [289, "guild-1"]')).toEqual(['#289', 'guild-1']);
  expect(await tags('field: "tag", value: "GUILD-1"')).toEqual([]);
  expect(await tags('field: "name", value: "2pyo"')).toEqual([]);
  expect(
    await server.game(
      game,
      'players(where: { conditions: [{ field: "$clan", value: "2pyo" }] }) { nodes { playerId } }',
    ),
  ).toEqual({ players: { nodes: [{ playerId: 'ann' }] } });
});

describe('five clans', () => {
  let game;
  const ask = (fields) => server.game(game, fields);
  beforeAll(async () => {
    const table = lines(
      'tag,type,location,points,war_wins,motto,fee',
      'a,open,France,10,1,x,9',
      'b,open,France,20,3,y,10',
      'c,closed,France,20,5,y,',
      'd,closed,,50,9,z,1.5',
      'e,open,Peru,,2,,',
    );
    ({ game } = await database.load('clans', table));
  });

  it('are sorted, with those that lack the field last, a page at a time', async () => {
    const page = async (args) =>
      (await ask(`clans(${args}) { totalCount nodes { tag } pageInfo { endCursor } }`)).clans;
    const tags = ({ nodes }) => nodes.map(({ tag }) => tag).join('');
    const first = await page('orderBy: { field: "points" }, first: 2');
    expect(
      tags(first) + tags(await page(`orderBy: { field: "points" }, after: "${first.pageInfo.endCursor}"`)),
    ).toBe('dbcae');
    expect(tags(await page('orderBy: { field: "fee", ascending: true }'))).toBe('dabce');
    expect(
      await page('where: [{ field: "points", op: GT, value: 10.5 }, { field: "motto", value: "y" }]'),
    ).toMatchObject({ totalCount: 2 });
  });

  it('are ranked by location, with ties sharing a rank across pages', async () => {
    const ranking = async (args) =>
      (await ask(`clanRanking(${args}) { nodes { rank value clan { tag } } pageInfo { endCursor } }`))
        .clanRanking;
    const places = ({ nodes }) => nodes.map(({ rank, value, clan }) => `${rank} ${clan.tag} ${value}`);
    const first = await ranking('location: "France", first: 1');
    expect([
      ...places(first),
      ...places(await ranking(`location: "France", after: "${first.pageInfo.endCursor}"`)),
    ]).toEqual(['1 b 20', '1 c 20', '3 a 10']);
    expect(places(await ranking('by: "warWins", first: 2'))).toEqual(['1 d 9', '2 c 5']);
    expect(places(await ranking('location: "Peru"'))).toEqual([]);
  });

  it('have a profile', async () => {
    const { profile } =
      await ask(`profile(input: { subject: CLANS, fields: ["points", "motto", "warTies"] }) { rows columns {
      type count missingShare distinctValues commonValues { value count } min max mean deviation quantiles { share value } histogram { from to count } } }`);
    const [points, motto, empty] = profile.columns;
    expect(points).toMatchObject({
      type: 'NUMBER',
      count: 4,
      missingShare: 0.2,
      distinctValues: 3,
      min: 10,
      max: 50,
      mean: 25,
      deviation: Math.sqrt(300),
    });
    expect(points.quantiles.map(({ value }) => value)).toEqual(
      [10.3, 11.5, 17.5, 20, 27.5, 45.5, 49.1].map((value) => expect.closeTo(value, 9)),
    );
    expect(points.histogram.filter(({ count }) => count > 0)).toEqual([
      { from: 10, to: 13, count: 1 },
      { from: 19, to: 22, count: 2 },
      { from: 49, to: 52, count: 1 },
    ]);
    expect(motto).toMatchObject({
      type: 'TEXT',
      mean: null,
      histogram: [],
      commonValues: [
        { value: 'y', count: 2 },
        { value: 'x', count: 1 },
        { value: 'z', count: 1 },
      ],
    });
    expect(empty).toMatchObject({ count: 0, missingShare: 1, distinctValues: 0, min: null, quantiles: [] });
    expect(
      (await ask('profile(input: { subject: CLANS }) { columns { name } }')).profile.columns,
    ).toHaveLength(27 + 2);
  });

  it.each([
    [
      'clans(where: [{ field: "clan_points", op: GT, value: 1 }]) { totalCount }',
      'No clan has a value for "clan_points". The nearest: ',
    ],
    [
      'clanStats(input: { groupBy: ["typ"] }) { warnings }',
      'No clan has a value for "typ". The nearest: "type"',
    ],
    ['clanStats(input: { measures: [{ aggregate: PLAYERS }] }) { warnings }', 'take the SUM of memberCount'],
    [
      'clanRanking(location: "france") { nodes { rank } }',
      'No clan has the location "france". The nearest: "France"',
    ],
    ['compareTop(input: { subject: CLANS, by: "type" }) { warnings }', '"type" is not a number'],
  ])('refuse %s', async (fields, message) => {
    expect(await refusal(game, fields)).toContain(message);
  });
});

it('the top share is compared with the rest by effect size', async () => {
  const players = Array.from({ length: 40 }, (_, n) => ({
    ...{ player: `p${n}`, score: n, user_code: n % 7, flat: 1 },
    wins: (n >= 30 ? 10 : 6) + (n % 2 ? 1 : -1),
    os: n >= 35 || n < 3 ? 'ios' : 'android',
  }));
  const { game } = await database.load('players', jsonLines(...players, { player: 'unscored', wins: 1000 }));
  const { compareTop } = await server.game(
    game,
    'compareTop(input: { subject: PLAYERS, by: "score", share: 0.25 }) { threshold topRows restRows warnings differences { field value top rest effectSize } }',
  );
  expect(compareTop).toMatchObject({ threshold: 30, topRows: 10, restRows: 30 });
  expect(compareTop.warnings).toContain(
    'Left out as identifiers or times, unless named in fields: user_code.',
  );
  // Each of the 40 is 1 from the mean of its side. Cohen's h of 0.5 and 0.1 is pi / 2 - 0.6435.
  expect(compareTop.differences[0]).toEqual({
    field: 'wins',
    value: null,
    top: 10,
    rest: 6,
    effectSize: expect.closeTo(4 / Math.sqrt(40 / 38), 9),
  });
  expect(compareTop.differences.slice(1).sort((a, b) => a.rest - b.rest)).toEqual([
    { field: 'os', value: 'ios', top: 0.5, rest: 0.1, effectSize: expect.closeTo(0.9273, 4) },
    { field: 'os', value: 'android', top: 0.5, rest: 0.9, effectSize: expect.closeTo(-0.9273, 4) },
  ]);
});

it('clanStats equals a naive grouping of the simulated table, from rollups and from raw rows', async () => {
  const table = [...clanTable(3, 1500)].join('');
  const rows = parse(table, { columns: true });
  expect(rows.filter((row) => row.clan_location === '').length / 1500).toBeCloseTo(0.41, 1);
  expect(rows.filter((row) => row.clan_description === '').length / 1500).toBeCloseTo(0.38, 1);
  const { game, stored } = await database.load('clans', table);
  expect(stored).toBe(1500);

  const HEADERS = {
    type: 'clan_type',
    location: 'clan_location',
    warLeague: 'clan_war_league',
    level: 'clan_level',
  };
  const measures = [
    { aggregate: 'COUNT' },
    ...['COUNT', 'SUM', 'MEAN', 'MIN', 'MAX'].map((aggregate) => ({ aggregate, field: 'warLosses' })),
  ];
  async function check(groupBy, type) {
    const groups = new Map();
    for (const row of rows.filter((each) => !type || each.clan_type === type)) {
      const key = groupBy.map((field) => row[HEADERS[field]]).join();
      groups.set(key, [...(groups.get(key) ?? []), row.war_losses]);
    }
    const expected = [...groups].map(([key, cells]) => {
      const values = cells.filter(Boolean).map(Number);
      const sum = values.reduce((total, value) => total + value, 0);
      const figures = values.length
        ? [sum, expect.closeTo(sum / values.length, 9), Math.min(...values), Math.max(...values)]
        : [null, null, null, null];
      return [key, [cells.length, values.length, ...figures]];
    });
    const input = { groupBy, measures, conditions: type ? [{ field: 'type', value: type }] : [] };
    const query =
      'query ($game: String!, $input: ClanStatsInput!) { game(slug: $game) { clanStats(input: $input, first: 5000) { groups { key values } } } }';
    const found = (await server.ask(query, { game, input })).game.clanStats.groups;
    expect(Object.fromEntries(found.map(({ key, values }) => [key.join(), values]))).toEqual(
      Object.fromEntries(expected),
    );
  }
  for (const groupBy of [
    [],
    ['type'],
    ['location'],
    ['warLeague', 'type'],
    ['level'],
    ['type', 'location', 'warLeague'],
  ])
    await check(groupBy);
  await check(['location'], 'closed');
});

it('members are listed with their clan, and retention is broken down by membership', async () => {
  const { game } = await database.load(
    'events',
    lines(
      'player,time',
      '#P2Q,2024-01-01',
      '#P2Q,2024-01-02',
      '#P8Q,2024-01-01',
      'loner,2024-01-01',
      'loner,2024-01-03',
    ),
  );
  await database.load(
    'clans',
    JSON.stringify(
      clashClan('#2PP', [
        ['#P2Q', 1, 1],
        ['#P8Q', 1, 1],
      ]),
    ),
    { game },
  );
  const { clan, retention } = await server.game(
    game,
    `clan(tag: "2pp") { members(first: 1) { totalCount nodes { playerId } } }
    retention(input: { offsets: [1], breakdown: { by: CLAN_MEMBERSHIP } }) { series { key overall { points { rate } } } }`,
  );
  expect(clan.members).toEqual({ totalCount: 2, nodes: [{ playerId: '#P2Q' }] });
  expect(retention.series.map(({ key, overall }) => [key, overall.points[0].rate])).toEqual([
    ['member', 0.5],
    ['none', 0],
  ]);
});

it('does not call a column unknown because the conditions match no row', async () => {
  const { game } = await database.load('clans', lines('tag,fee', 'a,1', 'b,2'));
  expect(
    await server.game(
      game,
      'compareTop(input: { subject: CLANS, by: "fee", conditions: [{ field: "fee", value: 3 }] }) { topRows warnings }',
    ),
  ).toEqual({
    compareTop: { topRows: 0, warnings: ['No matching clan has a value for "fee".'] },
  });
});

it('profiles numbers whose squares would overflow or underflow', async () => {
  const { game } = await database.load(
    'clans',
    lines('tag,meanMemberLevel,risk', 'a,1e200,1e-200', 'b,2,3e-200', 'c,4,0'),
  );
  const { profile } = await server.game(
    game,
    'profile(input: { subject: CLANS, fields: ["meanMemberLevel", "risk"] }) { columns { count mean deviation } }',
  );
  expect(profile.columns).toEqual([
    { count: 2, mean: 3, deviation: Math.SQRT2 },
    { count: 3, mean: 0, deviation: 0 },
  ]);
});
