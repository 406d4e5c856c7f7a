import { entry, log, member, teamBattle, teams } from '../support/battles.js';
import { useDatabase } from '../support/database.js';
import { jsonLines, lines } from '../support/files.js';

const database = useDatabase();
const TIME = '2024-01-01T10:00Z';
const load = (value, options = {}) =>
  database.load('battles', typeof value === 'string' ? value : JSON.stringify(value), options);

const stored = async (game) =>
  (
    await database.rows(
      `SELECT to_jsonb(b) - 'game_id' - 'import_id' - 'in_full_log' AS battle FROM battles b JOIN games ON games.id = game_id WHERE slug = $1 ORDER BY played_at, player_id, mode`,
      game,
    )
  ).map((row) => row.battle);

async function one(battle, event = undefined) {
  const summary = await load({ items: [entry(TIME, battle, event)] }, { player: '#ME' });
  expect(summary.rejections).toEqual([]);
  return (await stored(summary.game))[0];
}

const players = (spec) => spec.split(' ').map(member);
const outcomes = (battle) => battle.teams.map((team) => team.won);

describe('a battle', () => {
  it('is taken apart', async () => {
    const battle = {
      mode: 'heist',
      type: 'ranked',
      result: 'defeat',
      duration: 95,
      trophyChange: -6,
      starPlayer: member('X'),
      teams: teams('X:BO / ME:MAX'),
    };
    const pick = (name) => [{ name, id: 16000001, power: 9, trophies: 500 }];
    expect(await one(battle, { id: 15000009, mode: 'unknown', map: 'Safe Zone' })).toMatchObject({
      ...{
        player_id: '#ME',
        mode: 'heist',
        format: 'TEAM',
        map: 'Safe Zone',
        map_id: 15000009,
        type: 'ranked',
      },
      ...{
        result: 'defeat',
        rank: null,
        won: false,
        duration: 95,
        trophy_change: -6,
        is_star_player: false,
        team_index: 1,
      },
      teams: [
        { won: true, members: [{ tag: '#X', name: 'Name of X', isStarPlayer: true, brawlers: pick('BO') }] },
        { won: false, members: [{ tag: '#ME', isOwner: true, brawlers: pick('MAX') }] },
      ],
    });
  });

  it.each([
    ['SOLO', { mode: 'soloShowdown', rank: 1, players: players('ME A') }],
    ['DUO', { mode: 'duoShowdown', rank: 1, teams: teams('ME / A B') }],
    ['TRIO', { mode: 'trioShowdown', rank: 1, teams: teams('ME A B / C D E') }],
    ['DUEL', { mode: 'duels', result: 'draw', players: players('ME A') }],
    ['SPECIAL', { mode: 'roboRumble', players: players('ME A B') }],
    ['TEAM', { mode: 'bounty', result: 'victory', teams: teams('ME / A B') }],
    ['TEAM', { mode: 'newMode', result: 'victory', teams: teams('ME A B C D / E F G H I') }],
    ['SOLO', { mode: 'newMode', rank: 1, players: players('ME A B') }],
    ['TRIO', { mode: 'newMode', rank: 1, teams: teams('ME / A B C / D E F') }],
    ['SPECIAL', { mode: 'newMode', level: { name: 'Hard' }, players: players('ME A') }],
    ['SPECIAL', { mode: 'newMode', bigBrawler: member('ME'), players: players('A B') }],
    ['OTHER', { mode: 'constructor', result: 'victory', players: players('ME A') }],
  ])('is %s by name or shape (%#)', async (format, battle) => {
    expect((await one(battle)).format).toBe(format);
  });

  it('is won in the top half of a showdown', async () => {
    const second = await one({ mode: 'duoShowdown', rank: 2, teams: teams('A B / ME C / D E / F G / H I') });
    expect(outcomes(second)).toEqual([true, true, false, false, false]);
    // The list is not in order of finish here, so the others' ranks are unknown.
    const third = await one({ mode: 'soloShowdown', rank: 3, players: players('ME A B C') });
    expect([third.rank, third.result, outcomes(third)]).toEqual([
      3,
      null,
      [false, undefined, undefined, undefined],
    ]);
  });

  it('is won by nobody in a draw, and has no outcome without result or rank', async () => {
    expect(outcomes(await one({ mode: 'bounty', result: 'draw', teams: teams('ME / A') }))).toEqual([
      false,
      false,
    ]);
    expect(await one({ mode: 'bigGame', bigBrawler: member('B'), players: players('ME A') })).toMatchObject({
      won: null,
      teams: [{ members: [{}, {}] }, { members: [{}] }],
    });
  });

  it("sums a duel's trophy changes", async () => {
    const duellist = (tag, ...changes) => ({
      tag,
      brawlers: changes.map((trophyChange) => ({ name: 'BO', trophyChange })),
    });
    expect(
      await one({
        mode: 'duels',
        result: 'victory',
        players: [duellist('#A', -1, -1, -2), duellist('#ME', 3, 2, 3)],
      }),
    ).toMatchObject({ trophy_change: 8, won: true });
  });

  it("survives a friendly game's gaps", async () => {
    const bot = { tag: '#2', name: 'Bot', brawler: { name: 'BO', power: -1, trophies: -1 } };
    const battle = await one(
      { result: 'victory', starPlayer: null, teams: [[member('ME')], [bot, bot]] },
      { id: 0, mode: 'siege', map: null },
    );
    expect(battle).toMatchObject({ mode: 'siege', map: null, map_id: 0, type: null, trophy_change: null });
    expect(battle.teams[1].members.map((each) => each.brawlers)).toEqual([
      [{ name: 'BO' }],
      [{ name: 'BO' }],
    ]);
  });

  it('is its player, time and set of participants', async () => {
    const items = [
      teamBattle(TIME, 'ME A / B C'),
      teamBattle(TIME, 'C B / A ME'),
      teamBattle(TIME, 'ME A / B D'),
    ];
    const { game, ...summary } = await load({ items }, { player: '#ME' });
    expect(summary).toMatchObject({ stored: 2, duplicates: 1 });
    await load({ items: [items[0]] }, { player: '#A', game });
    expect(new Set((await stored(game)).map((battle) => battle.match_id)).size).toBe(2);
  });

  it("makes a player of the log's owner alone", async () => {
    const { game } = await load(log('ME', TIME, 3));
    const known = await database.rows(
      'SELECT player_id, p.name FROM players p JOIN games ON games.id = game_id WHERE slug = $1',
      game,
    );
    expect(known).toEqual([{ player_id: '#ME', name: 'Name of ME' }]);
  });

  it('on a custom map is left out on request', async () => {
    const items = [
      teamBattle(TIME, 'ME / A'),
      { ...teamBattle(TIME, 'ME / B'), event: { id: 0, map: null } },
    ];
    expect(await load({ items }, { skipCustomMaps: true })).toMatchObject({ read: 2, stored: 1, skipped: 1 });
  });
});

describe('a file', () => {
  const [mine, yours] = [log('ME', TIME, 2), log('YU', TIME, 3)];
  const tagged = (field) => [
    ...mine.items.map((item) => ({ ...item, [field]: '#ME' })),
    ...yours.items.map((item) => ({ ...item, [field]: 'yu' })),
  ];
  const owners = async (game) =>
    (await stored(game))
      .map((battle) => battle.player_id)
      .sort()
      .join('');

  it.each([
    ['an array of responses', JSON.stringify([mine, yours], null, 1)],
    ['JSON Lines', jsonLines(mine, yours)],
    ['responses end to end', JSON.stringify(mine, null, 2) + JSON.stringify(yours, null, 2)],
    ['an array of bare logs', JSON.stringify([mine.items, yours.items])],
    [
      'logs beside their tags',
      jsonLines({ tag: '#ME', battlelog: mine }, { tag: '#YU', battles: yours.items }),
    ],
    ['battles with playerTag', JSON.stringify(tagged('playerTag'))],
    ['lines of battles with player_id', jsonLines(...tagged('player_id'))],
  ])('can be %s', async (_form, content) => {
    expect(await owners((await load(content)).game)).toBe('#ME#ME#YU#YU#YU');
  });

  it('can be one bare log', async () => {
    expect(await owners((await load(yours.items)).game)).toBe('#YU#YU#YU');
  });

  it.each(['_', '.'])("can be pandas' table, with %p in its names", async (separator) => {
    const person = (tag) =>
      `{'tag': '#${tag}', 'name': 'Name of ${tag}', 'brawler': {'id': 16000001, 'name': 'COLT', 'power': 9, 'trophies': 500}}`;
    const header =
      'battleTime,event:id,event:map,battle:mode,battle:result,battle:duration,battle:rank,battle:starPlayer:tag,battle:teams,battle:players';
    const table = lines(
      `player_id,${header.replaceAll(':', separator)}`,
      `#ME,20240101T100000.000Z,15000001,Test Map,gemGrab,victory,80.0,,#ME,"[[${person('ME')}], [${person('A')}]]",`,
      `#ME,20240102T100000.000Z,15000001.0,Test Map,soloShowdown,,,2.0,,,"[${person('A')}, ${person('ME')}]"`,
    );
    const items = [
      entry(TIME, {
        mode: 'gemGrab',
        result: 'victory',
        duration: 80,
        starPlayer: member('ME'),
        teams: teams('ME / A'),
      }),
      entry('2024-01-02T10:00Z', { mode: 'soloShowdown', rank: 2, players: players('A ME') }),
    ];
    const fromTable = await stored((await load(table)).game);
    expect(fromTable).toMatchObject([
      { duration: 80, is_star_player: true },
      { rank: 2, format: 'SOLO' },
    ]);
    expect(fromTable).toEqual(await stored((await load({ items }, { player: '#ME' })).game));
  });

  it('loses only its error bodies, doubtful logs and broken battles', async () => {
    const friends = { items: [teamBattle(TIME, 'P0P Q2Q / A B'), teamBattle('2024-01-02', 'P0P Q2Q / C D')] };
    const damaged = {
      items: [
        ...yours.items,
        { battleTime: 'x', battle: { teams: 'none' } },
        { ...yours.items[0], battleTime: 'later' },
      ],
    };
    const summary = await load([{ reason: 'notFound' }, friends, mine, damaged, { items: [] }]);
    expect(summary).toMatchObject({ read: 9, stored: 5, rejected: 4, errors: [] });
    expect(summary.rejections.map(({ reason }) => reason)).toEqual([
      'Item 1: The API answered with an error, not a log: "notFound".',
      "Item 2: The log's owner is unclear: #P0P and #Q2Q are in all 2 of its battles. Name the owner with --player or a playerTag field.",
      'Item 4: Not a battle: battle.teams: expected array, received string.',
      expect.stringMatching(/^Item 4: "later" is not a time/),
    ]);

    expect(await owners((await load(friends, { player: 'pop' })).game)).toBe('#P0P#P0P');
    expect((await load(friends, { player: '#A' })).rejections).toMatchObject([
      { reason: "The log's owner, #A, is not among the battle's players." },
    ]);
  });

  it('of another kind is named as such', async () => {
    expect((await load('player,time\na,2024-01-01\n')).errors).toEqual([
      expect.stringContaining('no battleTime column'),
    ]);
  });
});
