import { gzipSync } from 'node:zlib';
import { importFiles } from '../../src/ingest/import-files.js';
import { log } from '../support/battles.js';
import { useDatabase } from '../support/database.js';
import { jsonLines, lines, tempFile } from '../support/files.js';

const database = useDatabase();

/** Imports files without the refresh, which these tests don't look at. */
async function load(kind, contents, { game = database.newSlug(), ...options } = {}) {
  const paths = [contents].flat().map((content) => tempFile(content));
  const summary = await importFiles(database.db, { kind, paths, game, ...options });
  const select = `FROM ${kind} WHERE game_id = (SELECT id FROM games WHERE slug = $1) ORDER BY 1`;
  const rows = async (columns) =>
    (await database.rows(`SELECT ${columns} ${select}`, game)).map(Object.values);
  return { ...summary, game, rows };
}

/** A log with these rows of cells under these headers, a second apart. */
const table = (headers, ...rows) =>
  lines(
    `player,time,event,${headers}`,
    ...rows.map(
      (cells, n) =>
        `mia,${1_700_000_000 + n},buy,${[cells]
          .flat()
          .map((cell) => `"${cell}"`)
          .join()}`,
    ),
  );
const propertiesOf = async ({ rows }) => (await rows('occurred_at, properties')).map((row) => row[1]);

describe('a column', () => {
  it.each([
    ['x', ['Yes', 'no', 'N/A', 'TRUE'], [true, false, undefined, true]],
    ['x', ['t', 'f'], [true, false]],
    ['x', ['Y', 'N', ''], [true, false, undefined]],
    ['x', ['No', 'No'], [false, false]],
    ['x', ['Ja', 'Nein'], [true, false]],
    ['x', ['F', 'F'], ['F', 'F']],
    ['x', ['Yes', 'No', 'No', 'Maybe'], ['Yes', 'No', 'No', 'Maybe']],
    ['country', ['NO', 'NO'], ['NO', 'NO']],
    ['Variant', ['Y', 'N'], ['Y', 'N']],
  ])('called %s with the words %j holds %j', async (name, cells, values) => {
    expect((await propertiesOf(await load('events', table(name, ...cells)))).map((row) => row[name])).toEqual(
      values,
    );
  });

  it.each([
    [['$2.50', '$1,200', '-$3', '($0.75)', '8'], [2.5, 1200, -3, -0.75, 8], '$'],
    [['2,50 €', '1.200 €', '€ 1 234,5', '-1,00\u00a0€'], [2.5, 1200, 1234.5, -1], 'EUR'],
    [['¥1,200', '¥300'], [1200, 300], '¥'],
    [['Rp 15.000'], [15_000], 'IDR'],
    [['R$ 9,90', 'BRL 19,90'], [9.9, 19.9], 'BRL'],
    [["CHF 1'000.50"], [1000.5], 'CHF'],
    [['$2.50 CAD'], [2.5], 'CAD'],
    [['₹1,00,000'], [100_000], 'INR'],
    [['(2.50)', '3', '1.25-'], [-2.5, 3, -1.25], undefined],
    [['TRY 1', 'TRY 2'], ['TRY 1', 'TRY 2'], undefined],
    [['TRY 1.50', 'TRY 2.00'], [1.5, 2], 'TRY'],
    [['TOP 10', 'RM1'], ['TOP 10', 'RM1'], undefined],
  ])('with the amounts %j holds %j in %s', async (cells, values, currency) => {
    const summary = await load('events', table('x', ...cells));
    expect(summary.warnings).toEqual([]);
    expect(await propertiesOf(summary)).toEqual(values.map((x) => ({ x, 'x.currency': currency })));
  });

  it('of several currencies stays text, with a warning', async () => {
    const summary = await load('events', table('x', '$2.50', '3 €'));
    expect(await propertiesOf(summary)).toEqual([{ x: '$2.50' }, { x: '3 €' }]);
    expect(summary.warnings).toEqual([
      expect.stringContaining('"x" is kept as text, since it mixes $ and EUR'),
    ]);
  });

  it.each([
    [table('x', '$1.299'), { x: 1.299, 'x.currency': '$' }],
    [table('x', 'KWD 1.500'), { x: 1.5, 'x.currency': 'KWD' }],
    [jsonLines({ player: 'mia', time: 1_700_000_000, event: 'buy', x: '€1.200' }), { x: '€1.200' }],
    [lines('player;time;event;x', 'mia;2025-05-01;buy;1,250 €'), { x: '1,250 €' }],
  ])('of amounts with two readings loads, with a warning: %#', async (content, properties) => {
    const summary = await load('events', content);
    expect(await propertiesOf(summary)).toEqual([properties]);
    expect(summary.warnings).toEqual([expect.stringContaining('--decimal')]);
  });

  it('of amounts goes by --decimal', async () => {
    const summary = await load('events', lines('player;time;x', 'mia;2025-05-01;1,250 €'), {
      decimalMark: ',',
    });
    expect(await propertiesOf(summary)).toEqual([{ x: 1.25, 'x.currency': 'EUR' }]);
  });

  it.each([
    [['03.01.26', '24.01.26'], {}, '2026-01-03T00:00Z', 0],
    [['03.01.26', '04.01.26', '05.01.26', '06.01.26', '07.01.26'], {}, '2026-01-03T00:00Z', 0],
    [['03.01.26'], { columns: { date: '' } }, '2026-01-03T00:00Z', 0],
    [['03.01.26'], {}, '2025-05-01T03:01:26Z', 1],
    [['03.01.26', '17.45.10'], {}, '2025-05-01T03:01:26Z', 0],
  ])('of %j beside a date, with %j, begins at %s', async (cells, options, first, warnings) => {
    const content = lines('player,event,date,time', ...cells.map((cell) => `mia,play,2025-05-01,${cell}`));
    const summary = await load('events', content, options);
    expect([summary.stored, summary.warnings.length]).toEqual([cells.length, warnings]);
    expect((await summary.rows('occurred_at'))[0]).toEqual([new Date(first)]);
  });

  it.each(['2,50', '2,50 €'])('has points between thousands beside the price %p', async (price) => {
    const content = table('price,gems', [price, '2.400'], [price, '60'], [price, '-11.000']);
    const gems = async (options) =>
      (await propertiesOf(await load('events', content, options))).map((row) => row.gems);
    expect(await gems()).toEqual([2400, 60, -11_000]);
    expect(await gems({ decimalMark: '.' })).toEqual([2.4, 60, -11]);
  });

  it('is converted in JSON too, and for players and clans', async () => {
    const expected = [[{ vip: true, spent: 2.5, 'spent.currency': 'GBP' }]];
    for (const kind of ['events', 'players', 'clans']) {
      const row = { tag: 'a', ...(kind === 'events' && { time: 1_700_000_000 }), vip: 'yes', spent: '£2.50' };
      expect(await (await load(kind, jsonLines(row))).rows('properties')).toEqual(expected);
    }
  });

  it.each([
    ['tag,level,points,isFamilyFriendly\na,7.000,950.000,Yes\nb,0.000,1200.000,No', [7, 950, true]],
    ['tag,level,points,war_wins\na,7,45.000,1.250', [7, 45_000, null]],
    ['tag,level,points\na,7,"45,000"', [7, 45_000, null]],
  ])("of a clan's whole numbers goes by what the file shows: %#", async (content, first) => {
    const { rows } = await load('clans', content);
    expect((await rows('tag, level, points, is_family_friendly'))[0]).toEqual(['a', ...first]);
  });

  it('of times of day may have points', async () => {
    const { rows } = await load('events', lines('player;date;time', 'mia;24.6.2025;9.30.15'));
    expect(await rows('occurred_at')).toEqual([[new Date('2025-06-24T09:30:15Z')]]);
  });
});

describe('an id', () => {
  const plays = (...ids) => lines('player,time,event', ...ids.map((id) => `"${id}",2025-05-01,play`));

  it("loses a spreadsheet's formatting, with a warning", async () => {
    const summary = await load('events', plays('2,048', '=""0077""', '512.00', '1,000,000'));
    expect(await summary.rows('player_id')).toEqual([['0077'], ['1000000'], ['2048'], ['512']]);
    expect(summary.warnings).toEqual([
      expect.stringContaining('A spreadsheet changed the ids, such as "2,048"'),
    ]);
    expect(await load('events', plays('2,048', '2048'), { game: summary.game })).toMatchObject({ stored: 1 });
  });

  it('is kept, with a warning, if its formatting may be its own', async () => {
    const summary = await load('players', lines('player', '2.048'));
    expect(await summary.rows('player_id')).toEqual([['2.048']]);
    expect(summary.warnings).toEqual([expect.stringContaining('A spreadsheet may have changed the ids')]);
  });

  const numbered = (month) =>
    lines('id,player,time,event', `1,mia,2025-${month}-01,buy`, `2,p${month},2025-${month}-02,buy`);

  it('that is a row number loses no event, in one import or two, and doubles none', async () => {
    const { game } = await load('events', numbered('05'));
    expect(await load('events', numbered('06'), { game })).toMatchObject({
      stored: 2,
      warnings: [expect.stringContaining('They are taken for row numbers')],
    });
    const together = await load('events', [numbered('05'), numbered('06')]);
    expect(together.stored).toBe(4);
    for (const slug of [game, together.game])
      expect(await load('events', [numbered('06'), numbered('05')], { game: slug })).toMatchObject({
        stored: 0,
        duplicates: 4,
      });
  });

  it('that is a number, and comes twice in a file, loses no row', async () => {
    const content = lines(
      'id,player,time,x',
      '1,mia,2025-05-01,a',
      '1,mia,2025-05-02,a',
      '1,mia,2025-05-01,b',
    );
    const { game, stored } = await load('events', content);
    expect([stored, (await load('events', content, { game })).stored]).toEqual([3, 0]);
  });

  it.each([{ fileTimezone: 'Asia/Tokyo' }, { event: 'buy' }])(
    'refuses the same rows, in another order, with %j',
    async (options) => {
      const content = (...ids) =>
        lines('event_id,player,time', ...ids.map((n) => `${n},p${n},2025-05-01 08:00`));
      const { game, rows } = await load('events', content(1, 2, 3));
      await expect(load('events', content(3, 2, 1), { game, ...options })).rejects.toThrow(
        '3 of 3 rows repeat the id',
      );
      expect(await rows('event_id')).toEqual([['1'], ['2'], ['3']]);
    },
  );
});

describe("pandas' JSON", () => {
  const [first, second] = [1_746_086_400_000, 1_746_090_000_000];
  const records = [
    { user: 'mia', ts: first, n: 1 },
    { user: 'noa', ts: second, n: null },
  ];
  const data = records.map(Object.values);

  it.each([
    ['columns', { user: { 0: 'mia', 1: 'noa' }, ts: { 0: first, 1: second }, n: { 0: 1, 1: null } }],
    ['index', { 0: records[0], 1: records[1] }],
    ['split', { columns: ['user', 'ts', 'n'], index: [0, 1], data }],
    ['table', { schema: { fields: [{ name: 'user', type: 'string' }] }, data: records }],
    ['list', { user: ['mia', 'noa'], ts: [first, second], n: [1, null] }],
  ])('is read with the orient %s', async (_orient, frame) => {
    const { rows } = await load('events', JSON.stringify(frame));
    expect(await rows('player_id, occurred_at, properties')).toEqual([
      ['mia', new Date('2025-05-01T08:00Z'), { n: 1 }],
      ['noa', new Date('2025-05-01T09:00Z'), {}],
    ]);
  });

  it('keeps an index of times', async () => {
    const { rows } = await load('events', JSON.stringify({ user: { [first]: 'mia' } }), {
      columns: { time: 'index' },
    });
    expect(await rows('occurred_at')).toEqual([[new Date('2025-05-01T08:00Z')]]);
  });

  it('is refused with the orient values, which has no names', async () => {
    expect((await load('events', JSON.stringify(data))).errors).toEqual([
      expect.stringContaining("values without their names. In pandas, save it with orient='records'"),
    ]);
  });

  it('may hold battles', async () => {
    const { items } = log('A', '2025-05-01', 2);
    const column = (name) => ({ ...items.map((item) => item[name]) });
    const frame = { battleTime: column('battleTime'), event: column('event'), battle: column('battle') };
    expect(await load('battles', JSON.stringify(frame), { player: '#A' })).toMatchObject({
      stored: 2,
      rejected: 0,
    });
  });
});

describe('a table of battles', () => {
  const START = '20250501T080000.000Z,#9C';

  it('has small numbers whatever their decimals', async () => {
    const content = lines(
      'battleTime,player_id,battle.duration,battle.trophyChange,battle.teams',
      `${START},95.000,"(6,000)","[[{'tag': '#9C'}], [{'tag': '#8L'}]]"`,
    );
    expect(await (await load('battles', content)).rows('duration, trophy_change')).toEqual([[95, -6]]);
  });

  it.each([
    'battle.mode,battle.result,battle.team1.player1.tag,battle.team1.player1.brawler.name,battle.team1.player2.tag,battle.team2.player1.tag',
    'battle_mode,battle_result,battle_teams_0_0_tag,battle_teams_0_0_brawler_name,battle_teams_0_1_tag,battle_teams_1_0_tag',
    'mode,result,teams[0][0].tag,teams[0][0].brawler,teams[0][1].tag,teams[1][0].tag',
  ])('may have columns for each participant: %s', async (headers) => {
    const { rows } = await load(
      'battles',
      lines(`battleTime,player_id,${headers}`, `${START},heist,defeat,#9C,BULL,,#8L`),
    );
    expect(await rows('mode, format, teams')).toEqual([
      [
        'heist',
        'TEAM',
        [
          { won: false, members: [{ tag: '#9C', isOwner: true, brawlers: [{ name: 'BULL' }] }] },
          { won: true, members: [{ tag: '#8L', brawlers: [] }] },
        ],
      ],
    ]);
  });
});

describe('a file that is something else', () => {
  const bytes = (text) => Buffer.from(text, 'latin1');

  it.each([
    ['an .xls workbook', bytes('\xd0\xcf\x11\xe0\xa1\xb1')],
    ['a 7z archive', bytes('7z\xbc\xaf\x27\x1c\0\x04')],
    ['compressed with bzip2', bytes('BZh51AY&SY')],
    ['an SQLite database', bytes('SQLite format 3\0')],
    ['in Avro', gzipSync(bytes('Obj\x01\x04'))],
  ])('is named as %s', async (what, content) => {
    expect((await load('events', content)).errors).toEqual([expect.stringContaining(`The file is ${what}`)]);
  });

  it('is not a table whose first header begins like Parquet', async () => {
    const summary = await load('events', lines('PAR1,player,time,event', '4,mia,2025-05-01,play'));
    expect(summary).toMatchObject({ stored: 1, errors: [] });
  });

  it.each([
    [
      'clans',
      JSON.stringify({ items: [{ tag: '#9C', name: 'Mia', role: 'elder' }] }),
      "These are a clan's members",
    ],
    ['clans', lines('Tag,Name,Exp Level', '#9C,Mia,80'), "These are a clan's members"],
    ['players', JSON.stringify({ tag: '#8L', name: 'Owls', requiredTrophies: 0 }), 'These are clans'],
  ])('is refused as %s: %#', async (kind, content, message) => {
    expect(await load(kind, content)).toMatchObject({
      stored: 0,
      errors: [expect.stringContaining(message)],
    });
  });
});

describe('a line that is too long', () => {
  const row = (player, more = '') => JSON.stringify({ player, time: 1_700_000_000, more });
  const huge = () => row('big', 'x'.repeat(33 << 20));

  it.each([
    ['JSON Lines', () => lines(row('a'), huge(), row('b')), 2, 'over 32 MB'],
    ['JSON Lines, first and cut', () => lines(huge().slice(0, -2), row('a'), row('b')), 1, 'over 32 MB'],
    [
      'a table',
      () => lines('player,time', 'a,2025-05-01', 'x'.repeat(5 << 20), 'b,2025-05-01'),
      3,
      'over 4 MB',
    ],
  ])('in %s is rejected, and the rest loads', async (_form, content, line, reason) => {
    expect(await load('events', content())).toMatchObject({
      stored: 2,
      errors: [],
      rejections: [{ line, reason: expect.stringContaining(reason) }],
    });
  });
});

it.each([
  ['events', `player,event,time\np1,login${' '.repeat(195)},2025-05-01\n`],
  ['clans', lines('clan_tag,clan_name,clan_rank,trophies', '#2PP,Owls,1,500')],
  ['clans', lines('clan_tag,clan_name,exp_level', '#2PP,Owls,7')],
])('reads %s that only look like something else: %#', async (kind, content) => {
  expect(await load(kind, content)).toMatchObject({ stored: 1, errors: [] });
});
