import { gzipSync } from 'node:zlib';
import iconv from 'iconv-lite';
import { importAndRefresh } from '../../src/jobs/import-and-refresh.js';
import { useDatabase } from '../support/database.js';
import { jsonLines, lines, tempFile, tempFolder } from '../support/files.js';

const database = useDatabase();
const load = (content, options = {}) => database.load('events', content, options);

async function stored(game) {
  const rows = await database.rows(
    'SELECT player_id, occurred_at, e.name, properties FROM events e JOIN games ON games.id = game_id WHERE slug = $1 ORDER BY 2, 1',
    game,
  );
  return rows.map((row) => [row.player_id, row.occurred_at.toISOString(), row.name, row.properties]);
}

const column = async (game, index) => (await stored(game)).map((row) => row[index]);
const rejected = ({ rejections }) => rejections.map(({ line, reason }) => `${line}: ${reason}`);

/** A log whose one property `x` has these cells, a second apart. */
const withCells = (cells, delimiter = ',') =>
  lines(
    ...[
      ['player', 'time', 'event', 'x'],
      ...cells.map((cell, n) => ['a', 1_700_000_000 + n, 'buy', `"${cell}"`]),
    ].map((row) => row.join(delimiter)),
  );
const valuesOf = async (cells, delimiter, options) =>
  (await column((await load(withCells(cells, delimiter), options)).game, 3)).map(({ x }) => x);

describe('a file as people save it', () => {
  const CLEAN = lines(
    'player_id,time,event,price,item',
    'p1,2024-03-25T10:00:00Z,buy,1234.5,Café crème',
    'p2,2024-04-03T11:30:00Z,play,2,"sword, ""long"""',
  );
  const EXPECTED = [
    ['p1', '2024-03-25T10:00:00.000Z', 'buy', { price: 1234.5, item: 'Café crème' }],
    ['p2', '2024-04-03T11:30:00.000Z', 'play', { price: 2, item: 'sword, "long"' }],
  ];
  const OBJECTS = EXPECTED.map(([userId, timestamp, event, properties]) => ({
    userId,
    timestamp,
    event,
    properties,
  }));
  const delimited = (delimiter) => CLEAN.replace(/,(?! )/g, delimiter);
  const timed = (first, second) =>
    CLEAN.replace('2024-03-25T10:00:00Z', first).replace('2024-04-03T11:30:00Z', second);

  it.each([
    ['a byte-order mark', `\uFEFF${CLEAN}`],
    [
      'UTF-16 with tabs',
      iconv.encode(delimited('\t').replaceAll('\n', '\r\n'), 'utf-16le', { addBOM: true }),
    ],
    ['big-endian UTF-16 without a mark', iconv.encode(CLEAN, 'utf-16be')],
    ['Windows-1252', iconv.encode(CLEAN, 'windows-1252')],
    ['separate accents', CLEAN.normalize('NFD')],
    ['gzip', gzipSync(CLEAN)],
    ['old Mac line ends, and none at the end', CLEAN.trimEnd().replaceAll('\n', '\r')],
    ['semicolons and decimal commas', `sep=;\n${delimited(';').replace('1234.5', '1.234,5')}`],
    ['pipes with spaces', delimited(' | ')],
    ['thousands commas', CLEAN.replace('1234.5', '"1,234.50"')],
    ['a restyled header', CLEAN.replace('player_id,time,event', ' Player ID ,TIME,Event Name')],
    ['a title and export details', `Plays, by player\nUser,admin,,,\nTime,2024-05-01,,,\n\n${CLEAN}`],
    ['empty rows and an empty column', CLEAN.replaceAll('\n', ',\n\n  \n,,,,,\n')],
    ["pandas' index", CLEAN.replace(/^(?=p(\d)?)/gm, (_, n = '') => `${n},`)],
    ['its header repeated', CLEAN.replace('\np2', '\nplayer_id,time,event,price,item\np2')],
    ['day-first dates', timed('25/03/2024 10:00', '03/04/2024 11:30')],
    ['month-first dates', timed('3/25/2024 10:00 AM', '4/3/2024 11:30 AM')],
    ['epochs in two units', timed('1711360800', '1712143800000000')],
    [
      'the date apart from the time',
      timed('2024-03-25,10:00', '2024-04-03,11:30').replace('time', 'date,time'),
    ],
    ['JSON Lines', jsonLines(...OBJECTS)],
    [
      'a wrapper with a record on each line',
      `{"events":[\n${OBJECTS.map((each) => JSON.stringify(each)).join(',\n')}\n]}`,
    ],
    [
      'everything among the properties',
      jsonLines(
        ...OBJECTS.map(({ event, userId, timestamp, properties }) => ({
          event,
          properties: { ...properties, distinct_id: userId, time: timestamp },
        })),
      ),
    ],
    ["Spark's escaped quotes", CLEAN.replace('""long""', String.raw`\"long\"`)],
    [
      'properties as a Python dict',
      lines(
        'player,time,event,event_properties',
        `p1,2024-03-25T10:00:00Z,buy,"{'price': 1234.5, 'item': 'Café crème'}"`,
        `p2,2024-04-03T11:30:00Z,play,"{'price': 2, 'item': 'sword, ""long""'}"`,
      ),
    ],
    ['a JSON array', JSON.stringify(OBJECTS, null, 2)],
    ['a wrapped JSON array', JSON.stringify({ events: OBJECTS, count: 2 })],
    [
      'properties as JSON text',
      jsonLines(
        ...OBJECTS.map(({ properties, ...rest }) => ({ ...rest, attributes: JSON.stringify(properties) })),
      ),
    ],
  ])('is the same events with %s', async (_form, content) => {
    const summary = await load(content);
    expect(summary).toMatchObject({ read: 2, stored: 2, errors: [] });
    expect(await stored(summary.game)).toEqual(EXPECTED);
    expect(await load(CLEAN, { game: summary.game })).toMatchObject({ stored: 0, duplicates: 2 });
  });

  it("is in the game's zone where a time names none", async () => {
    const { game } = await load(lines('player,time,event', 'a,2024-01-01 09:00,x', 'a,2024-01-01 09:00Z,x'), {
      timezone: 'Asia/Tokyo',
    });
    await load(lines('player,time,event', 'a,2024-01-02,x'), { game });
    expect(await column(game, 1)).toEqual([
      '2024-01-01T00:00:00.000Z',
      '2024-01-01T09:00:00.000Z',
      '2024-01-01T15:00:00.000Z',
    ]);
    await expect(load('', { game, timezone: 'UTC' })).rejects.toThrow(`${game} is in Asia/Tokyo, not UTC.`);
  });

  it('is in the zone that its header, or the user, names', async () => {
    const timezone = 'Asia/Tokyo';
    const byHeader = await load(lines('player,Timestamp (UTC)', 'a,2024-01-01 20:00'), { timezone });
    const byOption = await load(lines('player,time', 'a,2024-01-01 21:00'), {
      timezone,
      fileTimezone: 'Europe/Paris',
    });
    for (const { game } of [byHeader, byOption])
      expect(await column(game, 1)).toEqual(['2024-01-01T20:00:00.000Z']);
  });

  it('warns once of what many files share', async () => {
    const folder = tempFolder();
    for (const name of ['a', 'b', 'c'])
      tempFile(lines('device,gamer_id,time', `iPhone,${name},2024-01-01`), `${name}.csv`, folder);
    const { warnings } = await importAndRefresh(database.db, {
      kind: 'events',
      paths: [folder],
      game: database.newSlug(),
      event: 'play',
    });
    expect(warnings).toEqual([
      `${folder}/a.csv and 2 more: The player is taken from "device". If it is in "gamer_id", pass --column player=<header>.`,
    ]);
  });

  it('says which code page it was taken for, and asks when it is unclear', async () => {
    const western = await load(iconv.encode(withCells(['Café']), 'windows-1252'));
    expect(western.warnings).toEqual([
      expect.stringContaining('read as windows-1252. If "Café" looks wrong'),
    ]);

    const cyrillic = iconv.encode(withCells(['Меч']), 'windows-1251');
    expect((await load(cyrillic)).errors).toEqual([
      expect.stringContaining('its code page is unclear. Name it with --encoding'),
    ]);
    expect(await column((await load(cyrillic, { encoding: 'windows-1251' })).game, 3)).toEqual([
      { x: 'Меч' },
    ]);
  });

  it('is in a code page even if only its last line shows that', async () => {
    const { game } = await load(
      iconv.encode(withCells([...Array(4000).fill('plain'), 'Zoë']), 'windows-1252'),
    );
    expect((await column(game, 3)).at(-1)).toEqual({ x: 'Zoë' });
  });

  it('can be a folder', async () => {
    const folder = tempFolder();
    tempFile(CLEAN, 'march/a.csv', folder);
    tempFile(gzipSync(jsonLines(OBJECTS[0], { ...OBJECTS[0], userId: 'p3' })), 'b.jsonl.gz', folder);
    tempFile('notes', 'README.md', folder);
    tempFile('junk', '.hidden.csv', folder);
    const summary = await importAndRefresh(database.db, {
      kind: 'events',
      paths: [folder],
      game: database.newSlug(),
    });
    expect(summary).toMatchObject({
      read: 4,
      stored: 3,
      duplicates: 1,
      errors: [],
      warnings: [expect.stringContaining('Passed over README.md')],
    });
  });
});

describe('values', () => {
  it('keep ids as typed', async () => {
    const ids = ['00123', '123', '1234567890123456789'];
    const csv = await load(lines('player,time', ...ids.map((id) => `${id},2024-01-01`)));
    const json = await load(
      lines(...['"00123"', '123', ids[2]].map((id) => `{"player": ${id}, "time": "2024-01-01"}`)),
    );
    expect([await column(csv.game, 0), await column(json.game, 0)]).toEqual([ids, ids]);
  });

  it.each([
    [
      ['1', '-2.50', '1e3', '', 'NaN', '#DIV/0!'],
      [1, -2.5, 1000, undefined, undefined, undefined],
    ],
    [
      ['TRUE', 'false', 'n/a'],
      [true, false, undefined],
    ],
    [
      ['02134', '10001'],
      ['02134', '10001'],
    ],
    [
      ['1234567890123456789', '5'],
      ['1234567890123456789', '5'],
    ],
    [
      ['EU', 'NA', '7'],
      ['EU', 'NA', '7'],
    ],
    [['192.168.100.200'], ['192.168.100.200']],
    [
      ['1.9', '1.10.1'],
      ['1.9', '1.10.1'],
    ],
    [
      ['1,234', '12,5'],
      [1.234, 12.5],
    ],
    [
      ['1,234', '1,234,567'],
      [1234, 1234567],
    ],
    [
      ['=1+1', "'; DROP TABLE events; --", 'tab\there\\N', 'a\0b'],
      ['=1+1', "'; DROP TABLE events; --", 'tab\there\\N', 'a\uFFFDb'],
    ],
  ])('are typed by their column: %j', async (cells, values) => {
    expect(await valuesOf(cells)).toEqual(values);
  });

  it.each([
    ...['version', 'appversion', 'OS Version', 'version_name', 'app_ver', 'build', 'gamePatch'].map(
      (name) => [name, '1.10'],
    ),
    ...['conversion', 'isConversion', 'risk_aversion', 'time_to_build', 'server'].map((name) => [name, 1.1]),
  ])('keep a version as typed: under %p, 1.10 is %p', async (name, value) => {
    const { game } = await load(lines(`player,time,${name}`, 'a,1700000000,1.10'));
    expect(await column(game, 3)).toEqual([{ [name]: value }]);
  });

  it("are lifted out of Firebase's lists of parameters, and of Unity's EVENT_JSON", async () => {
    const parameter = (key, value) => ({ key, value: { string_value: null, int_value: null, ...value } });
    const firebase = jsonLines({
      ...{ user_pseudo_id: 'a', event_timestamp: '1700000000000000', event_name: 'level_end' },
      event_params: [
        parameter('level', { int_value: '2' }),
        parameter('value', { double_value: 4.99 }),
        parameter('board', { string_value: '7' }),
        parameter('ad', { int_value: '1234567890123456789' }),
        parameter('unset', {}),
      ],
      user_properties: [parameter('skill', { string_value: 'high', set_timestamp_micros: '1' })],
    });
    expect(await column((await load(firebase)).game, 3)).toEqual([
      { level: 2, value: 4.99, board: '7', ad: '1234567890123456789', 'user_properties.skill': 'high' },
    ]);
    const unity = lines('USER_ID,EVENT_TIMESTAMP,EVENT_JSON', 'a,1700000000,"{""level"": 2}"');
    expect(await column((await load(unity)).game, 3)).toEqual([{ level: 2 }]);
  });

  it('are rejected as ids if a double has rounded them', async () => {
    const summary = await load(
      lines('{"player": 7.656119801234568e16, "time": 1700000000}', '{"player": 7, "time": 1700000000}'),
    );
    expect(rejected(summary)).toEqual([
      '1: The player id 76561198012345680 was rounded, as a floating-point number. Write it as text.',
    ]);
  });

  it('drop the .0 that pandas gives ids, and take no gap for a player or an id', async () => {
    const rows = ['1001.0,d1,2024-01-01,NA', '1001,d1,2024-01-02,NA', 'NA,d2,2024-01-01,m1'];
    const summary = await load(lines('user_id,device_id,time,event_id', ...rows));
    expect(await column(summary.game, 0)).toEqual(['1001', '1001']);
    expect(rejected(summary)).toEqual([
      '4: The player id is missing. To go by "device_id" instead, pass --column player=device_id.',
    ]);
  });

  it("include an event's own list of items", async () => {
    const { game } = await load(
      jsonLines(...[[], [{ sku: 1 }]].map((items, n) => ({ userID: 'a', time: 1_700_000_000 + n, items }))),
    );
    expect(await column(game, 3)).toEqual([{ items: [] }, { items: [{ sku: 1 }] }]);
  });

  it('keep a stray word among numbers, with a warning', async () => {
    const summary = await load(withCells([...Array(3).fill('5'), 'five']));
    expect((await column(summary.game, 3)).slice(-2)).toEqual([{ x: 5 }, { x: 'five' }]);
    expect(summary.warnings).toEqual([
      expect.stringContaining('The column "x" holds numbers, but some cells are not'),
    ]);
  });

  it('keep amounts with units as text, with a warning', async () => {
    const summary = await load(withCells(['4 kg', '5 kg']));
    expect(await column(summary.game, 3)).toEqual([{ x: '4 kg' }, { x: '5 kg' }]);
    expect(summary.warnings).toEqual([expect.stringContaining('The column "x" is kept as text')]);
  });

  it("are missing where Python wrote NaN, and a trailing comma doesn't matter", async () => {
    const { game } = await load(
      '{"player": "a", "time": 1700000000, "x": NaN, "y": -Infinity, "z": "NaN,}",},\n',
    );
    expect(await column(game, 3)).toEqual([{ z: 'NaN,}' }]);
  });

  it('keep their JSON types, under dotted names when nested', async () => {
    const row =
      '{"player":"a","time":1700000000,"n":"5","gear":{"hat":{"level":2}},"tags":[1],"none":null,"__proto__":3,"half":"\\ud83d","slash":"\\\\u0000"}';
    const [properties] = await column((await load(row)).game, 3);
    expect(Object.entries(properties).sort()).toEqual([
      ['__proto__', 3],
      ['gear.hat.level', 2],
      ['half', '\uFFFD'],
      ['n', '5'],
      ['slash', '\\u0000'],
      ['tags', [1]],
    ]);
  });
});

describe('what is ambiguous', () => {
  const dates = (...days) => lines('player,time,event', ...days.map((day) => `a,${day},x`));

  it('stops the file, and creates no game', async () => {
    const summary = await load(dates('2024-01-01', '03/04/2024'));
    expect(summary).toMatchObject({ read: 0, stored: 0 });
    expect(summary.errors).toEqual([
      expect.stringMatching(
        /Line 3: The date 03\/04\/2024 could be day first or month first.*--date-order dmy or --date-order mdy/,
      ),
    ]);
    expect(await database.rows('SELECT FROM games WHERE slug = $1', summary.game)).toEqual([]);
  });

  it('is settled by an option', async () => {
    expect(await column((await load(dates('03/04/2024'), { dateOrder: 'mdy' })).game, 1)).toEqual([
      '2024-03-04T00:00:00.000Z',
    ]);
    expect(await valuesOf(['1.234'], ';', { decimalMark: ',' })).toEqual([1234]);
  });

  it('is settled by one date, however late in the file', async () => {
    const summary = await load(dates(...Array(12_000).fill('03/04/2024'), '25/04/2024'));
    expect(summary).toMatchObject({ read: 12_001, stored: 12_001 });
    expect([...new Set(await column(summary.game, 1))]).toEqual([
      '2024-04-03T00:00:00.000Z',
      '2024-04-25T00:00:00.000Z',
    ]);
  });

  it.each([
    [dates('25/04/2024', '04/25/2024'), 'has both day-first and month-first dates'],
    [dates('24/01/05', '24/01/06'), "The date 24/01/05 doesn't show its year"],
    ['player;time;gold;app_version\na;2024-01-01;1.250;1.2\n', '"1.250" in the column "gold" could be'],
    [
      'player,created_at,date\na,2023-01-01,2024-01-01\n',
      'Both "created_at" and "date" could be the time column.',
    ],
    [
      'player,time\na,2024-01-01\ntime,player\n2024-01-01,b\n',
      'Line 3 is the header again, with its columns in another order.',
    ],
    [dates('24-03-04'), "The date 24-03-04 doesn't show its year"],
    [
      withCells(['1.234'], ';'),
      '"1.234" in the column "x" could be 1.234 or 1234. Say which with --decimal point or --decimal comma.',
    ],
    [
      'user_id,player_id,time\n1,2,2024-01-01',
      'Both "user_id" and "player_id" could be the player column. Choose with --column player=<header>.',
    ],
    [
      'who,time\na,2024-01-01',
      'No column looks like the player. Name it with --column player=<header>. The columns are "who", "time".',
    ],
    ['', 'The file is empty'],
    ['player,time\n', 'There are no rows to import.'],
    ['player,time\na,never\n', 'No row could be used.'],
  ])('or unusable is named: %#', async (content, message) => {
    expect(await load(content)).toMatchObject({ stored: 0, errors: [expect.stringContaining(message)] });
  });

  it('includes an id column that is not the id', async () => {
    const content = lines('player,time,id', ...[1, 2, 3, 4].map((day) => `a,2024-01-0${day},7`));
    await expect(load(content)).rejects.toThrow('3 of 4 rows repeat the id');
    expect(await load(content, { columns: { id: '' } })).toMatchObject({ stored: 4 });
    expect(await load(content, { columns: { id: 'id' } })).toMatchObject({ stored: 1, duplicates: 3 });
  });

  it('includes codes that come again in another file', async () => {
    const day = (date) => lines('player,time,id', ...['x', 'y', 'z'].map((id) => `a,${date},${id}`));
    const { game } = await load(day('2024-01-01'));
    await expect(load(day('2024-01-02'), { game })).rejects.toThrow('3 of 3 rows repeat the id');
  });

  it('takes chosen columns in any case, and a name for the events', async () => {
    const { game } = await load(lines('Who,Sent At,time,type', 'a,2024-01-01,35,sword'), {
      columns: { player: 'who', time: 'sent_at' },
      event: 'buy',
    });
    expect(await stored(game)).toEqual([
      ['a', '2024-01-01T00:00:00.000Z', 'buy', { time: 35, type: 'sword' }],
    ]);
  });
});

describe('a bad row', () => {
  it('is reported with its line and kept, once, and the rest loads', async () => {
    const rows = [
      'a,2024-01-01,"two\nlines"',
      ',2024-01-01,x',
      'b,someday,x',
      'c,2024-01-01',
      'd,2024-01-01,"open',
      'undefined,2024-01-01,x',
      '1.23457E+18,2024-01-01,x',
      'e,2024-01-01,',
      'f,2024-01-01,x',
    ];
    const request = {
      kind: 'events',
      paths: [tempFile(lines('player,time,event', ...rows))],
      game: database.newSlug(),
    };
    const summary = await importAndRefresh(database.db, request);
    expect(summary).toMatchObject({ read: 9, stored: 2, rejected: 7, errors: [] });
    expect(rejected(summary)).toEqual([
      '4: The player id is missing.',
      '5: "someday" is not a time. Write it like 2026-01-31T17:05:00Z, or as seconds since 1970.',
      '6: The row has 2 fields, but the header has 3.',
      '7: A quote is opened and never closed.',
      '8: The player id is missing: it reads "undefined".',
      '9: The player id 1.23457E+18 was rounded by a spreadsheet. Export the column as text.',
      "10: The event's name is missing.",
    ]);

    await importAndRefresh(database.db, request);
    const kept = await database.rows(
      'SELECT content FROM rejections WHERE source = $1 ORDER BY line',
      request.paths[0],
    );
    expect(kept.map((row) => row.content)).toEqual(rows.slice(1, -1));
  });

  it("doesn't spill into the next JSON line", async () => {
    const good = '{"player":"a","time":"2024-01-01"}';
    const summary = await load(
      lines(
        '{"player":"a","time":',
        good,
        '7',
        `{"player":"${'x'.repeat(201)}"}`,
        `${'{"a":'.repeat(99)}1${'}'.repeat(99)}`,
        good,
      ),
    );
    expect(summary).toMatchObject({ stored: 2, rejected: 4 });
    expect(rejected(summary)).toEqual([
      expect.stringMatching(/^1: Not valid JSON/),
      '3: Expected an object, but found 7.',
      '4: The player id is longer than 200 characters.',
      '5: The JSON is nested more than 32 levels deep.',
    ]);
  });

  it("may be one that isn't UTF-8 in a file that is", async () => {
    const content = Buffer.concat([
      Buffer.from(withCells(['Zoë', 'Åsa'])),
      Buffer.from('b,1700000000,buy,Zo\xeb\n', 'latin1'),
    ]);
    expect(rejected(await load(content))).toEqual([
      '4: The row has bytes that are not UTF-8, unlike the rest of the file.',
    ]);
  });
});

describe('a truncated file', () => {
  const rows = Array.from({ length: 9000 }, (_, n) => ({
    player: `p${n % 50}`,
    time: 1_700_000_000 + n * 7919,
    event: 'x',
  }));
  const csv = lines('player,time,event', ...rows.map((row) => Object.values(row).join()));

  it.each([
    ['gzip', gzipSync(csv)],
    ['a JSON array', Buffer.from(JSON.stringify(rows))],
  ])('in %s says so, and its whole copy adds the rest', async (_form, whole) => {
    const cut = await load(whole.subarray(0, whole.length - 3000));
    expect(cut).toMatchObject({ rejected: 0, errors: [expect.stringContaining('The file is truncated')] });
    expect(cut.stored).toBeGreaterThan(5000);
    expect(await load(whole, { game: cut.game })).toMatchObject({
      stored: 9000 - cut.stored,
      duplicates: cut.stored,
    });
  });

  it('is not suspected of whole JSON that lacks only its last line end', async () => {
    const summary = await load(
      '{"player": "a", "event": "x", "time": 1700000000}\n{"player": "a", "event": "x"}',
    );
    expect(summary).toMatchObject({ stored: 1, rejected: 1, warnings: [] });
  });

  it('in plain text is suspected from its unfinished last line', async () => {
    const summary = await load(csv.slice(0, -8));
    expect(summary).toMatchObject({
      stored: 8999,
      rejected: 1,
      warnings: [expect.stringContaining('may be truncated: its last line, 9001')],
    });
  });
});

describe('identity', () => {
  it('makes equal rows two events, and a longer copy adds only what is new', async () => {
    const rows = ['player,time,event', 'a,2024-01-01,x', 'b,2024-01-01,x', 'a,2024-01-01,x'];
    const { game, ...first } = await load(lines(...rows));
    expect(first).toMatchObject({ stored: 3, duplicates: 0 });
    expect(await load(lines(...rows, 'a,2024-01-01,x', 'a,2024-01-01,y'), { game })).toMatchObject({
      stored: 2,
      duplicates: 3,
    });
  });

  it('outlasts a column that changes type between two exports', async () => {
    const rows = ['player,time,price,level', 'a,2024-01-01,NA,1.50'];
    const { game } = await load(lines(...rows));
    expect(await load(lines(...rows, 'b,2024-01-01,4.99,boss'), { game })).toMatchObject({
      stored: 1,
      duplicates: 1,
    });
  });

  it('is the id, where there is one', async () => {
    const { game } = await load(
      lines('player,time,event_id,n', 'a,2024-01-01,m1,1', 'a,2024-01-01,m1,2', 'a,2024-01-01,m2,3'),
    );
    await load(lines('player,time,event_id,n', 'a,2024-01-09,m1,4'), { game });
    expect((await column(game, 3)).map(({ n }) => n).sort()).toEqual([1, 3]);
  });

  it('holds when one file is imported twice at once', async () => {
    const content = lines(
      'player,time',
      ...Array.from({ length: 5000 }, (_, n) => `p${n % 700},${1_700_000_000 + (n % 2100)}`),
    );
    const game = database.newSlug();
    const [one, other] = await Promise.all([load(content, { game }), load(content, { game })]);
    expect(one.stored + other.stored).toBe(5000);
    expect(await stored(game)).toHaveLength(5000);
  });

  it('holds in a file of several transactions, whose last meets a stored row', async () => {
    // At 1 KB each, these are more than the 8 MB of one transaction.
    const rows = Array.from({ length: 9000 }, (_, n) => `p${10_000 + n},1700000000,buy,${'x'.repeat(1000)}`);
    const file = (rows) => lines('player,time,event,note', ...rows);
    const { game } = await load(file(rows.slice(-1)));

    expect(await load(file(rows), { game, dryRun: true })).toMatchObject({ stored: 8999, duplicates: 1 });
    expect(await load(file(rows), { game })).toMatchObject({ stored: 8999, duplicates: 1 });
    expect(new Set(await column(game, 0)).size).toBe(9000);
  });

  it('is foreseen by a dry run, which stores nothing', async () => {
    const { game } = await load(lines('player,time', 'a,2024-01-01'));
    expect(
      await load(lines('player,time', 'a,2024-01-01', 'b,2024-01-01', 'c,?'), { game, dryRun: true }),
    ).toMatchObject({ stored: 1, duplicates: 1, rejected: 1 });
    expect(await column(game, 0)).toEqual(['a']);

    const unborn = await load(lines('player,time', 'a,2024-01-01'), { dryRun: true });
    expect(await database.rows('SELECT FROM games WHERE slug = $1', unborn.game)).toEqual([]);
  });
});
