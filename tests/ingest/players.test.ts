import { useDatabase } from '../support/database.js';
import { lines } from '../support/files.js';

const database = useDatabase();
const load = (content, options = {}) => database.load('players', content, options);

const stored = (game) =>
  database.rows(
    'SELECT player_id, p.name, installed_at, clan_tag, properties FROM players p JOIN games ON games.id = game_id WHERE slug = $1 ORDER BY 1',
    game,
  );

it('reads a profile and its flattened table alike', async () => {
  const profile = {
    tag: '#2PP0',
    name: '=Sum',
    trophies: 900,
    '3vs3Victories': 7,
    isQualified: false,
    club: { tag: '#C9C9', name: 'A, "B"' },
  };
  const table = lines(
    ',tag,name,trophies,3vs3Victories,isQualified,club.tag,club.name',
    '0,2ppo,=Sum,900.0,7,False,#C9C9,"A, ""B"""',
  );
  const expected = {
    ...{ player_id: '#2PP0', name: '=Sum', installed_at: null, clan_tag: '#C9C9' },
    properties: {
      trophies: 900,
      '3vs3Victories': 7,
      isQualified: false,
      'club.tag': '#C9C9',
      'club.name': 'A, "B"',
    },
  };
  for (const content of [JSON.stringify(profile, null, 2), JSON.stringify({ items: [profile] }), table]) {
    expect(await stored((await load(content)).game)).toEqual([expected]);
  }
});

it('keeps ids and names that look like numbers as typed', async () => {
  const { game } = await load(lines('id,name', '00123,007', '123,1.50', '289,NA'));
  expect((await stored(game)).map((row) => [row.player_id, row.name])).toEqual([
    ['00123', '007'],
    ['123', '1.50'],
    ['289', 'NA'],
  ]);
});

it('merges what each file knows, and counts an unchanged player as a duplicate', async () => {
  const first = lines(
    'player,name,install_date,level,country',
    'a,Ann,2024-01-01,1,FI',
    'b,Bo,NaT,1,',
    'a,,,2,',
  );
  const { game, ...summary } = await load(first);
  expect(summary).toMatchObject({ read: 3, stored: 2, duplicates: 1 });
  expect(await load(first, { game })).toMatchObject({ stored: 0, duplicates: 3 });
  expect(await load(lines('player,level,spend', 'a,2,', 'b,1,5'), { game })).toMatchObject({
    stored: 1,
    duplicates: 1,
  });

  expect(await stored(game)).toEqual([
    {
      player_id: 'a',
      name: 'Ann',
      installed_at: new Date('2024-01-01'),
      clan_tag: null,
      properties: { level: 2, country: 'FI' },
    },
    { player_id: 'b', name: 'Bo', installed_at: null, clan_tag: null, properties: { level: 1, spend: 5 } },
  ]);
});

it('rejects a total, a bad install date and an error body', async () => {
  const table = await load(lines('player,installedAt,gold', 'a,2024-01-01,5', 'b,2024-02-30,5', 'Total,,10'));
  expect(table.rejections.map(({ reason }) => reason)).toEqual([
    expect.stringContaining('"2024-02-30" is not a time'),
    'The row is a total, not a player.',
  ]);
  expect(await load('[{"tag": "#2PP"}, {"reason": "notFound"}]')).toMatchObject({
    stored: 1,
    rejections: [{ reason: 'Item 2: The player id is missing.' }],
  });
});

it('makes no player of a dash or a spreadsheet error', async () => {
  const { game, rejections } = await load(lines('player,gold', '-,1', '—,2', '#REF!,3', '-7,4', 'a-b,5'));
  expect((await stored(game)).map((row) => row.player_id)).toEqual(['-7', 'a-b']);
  expect(rejections.map(({ reason }) => reason)).toEqual(
    ['-', '—', '#REF!'].map((id) => `The player id is missing: it reads "${id}".`),
  );
});

it('links nobody to a clan whose tag is a mark for a missing value', async () => {
  const { game } = await load(lines('player,club.tag', 'a,#2PP', 'b,NaN', 'c,NA', 'd,\\N', 'e,None'));
  expect((await stored(game)).map((row) => row.clan_tag)).toEqual(['#2PP', null, null, null, null]);
});

it('warns of rows that contradict each other, and not of those that repeat or add', async () => {
  const agreeing = ['user_id,arm,paid', 'a,control,1', 'a,control,1', 'b,control,', 'b,,2'];
  expect((await load(lines(...agreeing))).warnings).toEqual([]);
  expect((await load(lines(...agreeing, 'c,control,0', 'c,treatment,0'))).warnings).toEqual([
    'Players with several rows that differ in "arm" keep the last values: 1, such as "c". If another column tells them apart, pass --column player=<header>.',
  ]);
});

it('finds the club in a table that was not flattened', async () => {
  const { game } = await load(
    lines('tag,club', `#2PP,"{'tag': '#C9C9', 'name': 'A'}"`, '#8QQ,{}', '#9RR,{The Best}'),
  );
  expect((await stored(game)).map((player) => player.clan_tag)).toEqual(['#C9C9', null, null]);
});
