import { readFileSync } from 'node:fs';
import { importFiles } from '../../src/ingest/import-files.js';
import { row, workbook, zip } from '../support/archives.js';
import { useDatabase } from '../support/database.js';
import { lines, tempFile } from '../support/files.js';

const database = useDatabase();

async function load(content, { game = database.newSlug(), ...options } = {}) {
  const summary = await importFiles(database.db, {
    kind: 'events',
    paths: [tempFile(content, 'data')],
    game,
    ...options,
  });
  const events = await database.rows(
    `SELECT player_id AS player, occurred_at AS time, properties FROM events
     WHERE game_id = (SELECT id FROM games WHERE slug = $1) ORDER BY occurred_at`,
    game,
  );
  return {
    ...summary,
    game,
    events,
    players: events.map(({ player }) => player),
    values: events.map(({ properties }) => properties.value),
  };
}

const HEADER = row('player', 'time', 'event', 'value', 'other');
/** A sheet with a play for each of these lists of cells, a second apart. */
const plays = (...rows) =>
  HEADER + rows.map((cells, n) => row('ann', 1_772_359_200 + n, 'play', ...[cells].flat())).join('');
const numeric = (text, style = 0) => `<c s="${style}"><v>${text}</v></c>`;

it.each(['openpyxl.xlsx', 'xlsxwriter-1904.xlsx'])('reads %s as the same table in CSV', async (name) => {
  const content = readFileSync(`tests/ingest/containers/${name}`);
  const { game, events, errors, warnings } = await load(content, { timezone: 'Europe/Helsinki' });
  expect([errors, warnings]).toEqual([[], []]);
  expect(events).toEqual([
    {
      player: 'ann',
      time: new Date('2026-03-01T08:00:00Z'),
      properties: {
        price: 1.234,
        won: true,
        note: 'a & <b>',
        born: '1990-05-17',
        alarm: '07:30:00',
        spent: '26:30:00',
      },
    },
    {
      player: '1066',
      time: new Date('2026-07-01T20:59:59.250Z'),
      properties: { price: 4.990000000000001, won: false },
    },
  ]);
  const csv = lines(
    'player,time,event,price,won,note,born,alarm,spent',
    'ann,2026-03-01 10:00,buy,1.234,true,a & <b>,1990-05-17,07:30:00,26:30:00',
    '1066,2026-07-01 23:59:59.25,buy,4.990000000000001,false,,,,',
  );
  expect(await load(csv, { game })).toMatchObject({ stored: 0, duplicates: 2 });
});

describe('a cell', () => {
  // 1 March 2026 is day 46,082 of the 1900 system.
  it.each([
    [14, '46082', '2026-03-01'],
    [14, '46082.5', '2026-03-01T12:00:00'],
    [14, '59', '1900-02-28'],
    [14, '1772359200', 1772359200],
    [22, '46082.99999999999', '2026-03-02T00:00:00'],
    [31, '46082', '2026-03-01'],
    [20, '0.75', '18:00:00'],
    [20, '46082.75', '2026-03-01T18:00:00'],
    ['[$-F800]dddd\\, mmmm dd\\, yyyy', '46082', '2026-03-01'],
    ['mm:ss.000', '0.000001157407', '00:00:00.100'],
    ['[h]:mm', '1.5', '36:00:00'],
    ['0.0 "days";[Red]\\-0.0\\ \\d', '46082', 46082],
    ['[$USD-409] #,##0.00_)', '4.9900000000000002', 4.99],
    ['0.00E+00', '1E-7', 1e-7],
    [9, '0.12', 0.12],
    ['00000', '2134', '02134'],
  ])('with the format %s and the number %s is %s', async (format, number, value) => {
    expect((await load(workbook({ S: plays(numeric(number, 1)) }, { formats: [format] }))).values).toEqual([
      value,
    ]);
  });

  it.each([
    ['<c t="s"><v>0</v></c>', '東京'],
    ['<c t="s"><v>1</v></c>', 'a\nb_x000D_'],
    ['<c t="str"><f>A1</f><v> Jose\u0301 </v></c>', 'José'],
    ['<x:c t="inlineStr"><x:is><x:t><![CDATA[a<b]]></x:t></x:is></x:c>', 'a<b'],
    ['<c t="d"><v>2026-03-01T10:00:00</v></c>', '2026-03-01T10:00:00'],
    ['<c t="e"><f>1/0</f><v>#DIV/0!</v></c>', undefined],
    ['<c r="E2"><v>7</v></c>', undefined],
  ])('%s is read', async (cell, value) => {
    const strings = [
      '<r><t>東</t></r><r><t>京</t></r><rPh><t>トウキョウ</t></rPh>',
      '<t>a_x000D_\nb_x005F_x000D_</t>',
    ];
    expect(await load(workbook({ S: plays(cell) }, { strings }))).toMatchObject({
      values: [value],
      warnings: [],
    });
  });

  it('finds its text among more strings than are kept in memory', async () => {
    const text = (n) => `text ${n} `.padEnd(2000, '.');
    const strings = Array.from({ length: 6000 }, (_, n) => `<t>${text(n)}</t>`);
    const order = Array.from({ length: 400 }, (_, n) => (n * 1709) % 6000).concat(5999);
    const sheet = plays(...order.map((n) => `<c t="s"><v>${n}</v></c>`));
    expect((await load(workbook({ S: sheet }, { strings }))).values).toEqual(order.map(text));
  });

  it('with a formula that was never calculated gets a warning', async () => {
    expect((await load(workbook({ S: plays('<c><f>1+1</f><v/></c>') }))).warnings).toEqual([
      expect.stringContaining('Formulas such as the one in D2 have no saved result'),
    ]);
  });

  it.each([undefined, ','])(
    'that is numeric keeps its value beside decimal commas: %#',
    async (decimalMark) => {
      const { events } = await load(workbook({ S: plays([1.234, '12,5'], [2.345, '7,25']) }), {
        decimalMark,
      });
      expect(events.map(({ properties }) => properties)).toEqual([
        { value: 1.234, other: 12.5 },
        { value: 2.345, other: 7.25 },
      ]);
    },
  );

  it('may be a date beside a time of day', async () => {
    const sheet =
      row('player', 'date', 'time', 'event') + row('ann', numeric(46082, 1), numeric(0.75, 2), 'play');
    const { events } = await load(workbook({ S: sheet }, { formats: [14, 20] }));
    expect(events).toEqual([{ player: 'ann', time: new Date('2026-03-01T18:00:00Z'), properties: {} }]);
  });
});

describe('a long numeric id', () => {
  const loadIds = (...ids) =>
    load(workbook({ S: HEADER + ids.map((id, n) => row(numeric(id), 1_772_359_200 + n, 'play')).join('') }));
  const warning = expect.stringContaining('Column A has numbers of over 15 digits');

  it('stays exact if the file has every digit', async () => {
    const ids = ['76561198012345679', '76561198012345600', '1234567890123456', '123456789012345'];
    expect(await loadIds(...ids)).toMatchObject({ players: ids, warnings: [] });
  });

  it('gets a warning if all end in zeros', async () => {
    expect(await loadIds('1234567890123450', '2.23456789012345E+15')).toMatchObject({
      players: ['1234567890123450', '2234567890123450'],
      warnings: [warning],
    });
  });

  it('is rejected if its last digits are lost', async () => {
    expect(await loadIds('7.65611980123456E+16', '7')).toMatchObject({
      players: ['7'],
      rejections: [{ line: 2, reason: expect.stringContaining('was rounded by a spreadsheet') }],
    });
  });
});

describe('a workbook', () => {
  const several = workbook({ March: plays(3), Blank: '<row><c s="0"/></row>', April: plays(4) });

  it('gives the sheet that is named', async () => {
    expect((await load(several, { sheet: 'april' })).values).toEqual([4]);
  });

  it('numbers a rejected row as the sheet does', async () => {
    const sheet = plays(1) + row('bo', 'never', 'play').replace('<row>', '<row r="9">');
    expect(await load(workbook({ S: sheet }))).toMatchObject({ stored: 1, rejections: [{ line: 9 }] });
  });

  it.each([
    [
      several,
      undefined,
      'The workbook has several sheets: "March", "April". Choose one with --sheet <name>.',
    ],
    [
      several,
      'May',
      'The workbook has no sheet "May". Choose one of "March", "Blank", "April" with --sheet <name>.',
    ],
    [several, 'Blank', 'The sheet "Blank" is empty.'],
    [workbook({ S: '' }), undefined, 'The workbook is empty.'],
    [several.subarray(0, -50), undefined, 'truncated, damaged or split zip archive or workbook'],
    [workbook({ S: `${plays(1)}<row>` }), undefined, 'The workbook is damaged: its XML is not valid'],
    [workbook({ S: plays('<c t="s"><v>3</v></c>') }), undefined, 'a cell refers to text that is missing'],
    [workbook({ S: plays('<c r="ZZZZZZ2"><v>3</v></c>') }), undefined, 'row 2 has a cell outside the sheet'],
    [workbook({ S: plays('x'.repeat(17 << 20)) }), undefined, 'a row or a cell of over 16 MB'],
    [zip({ '[Content_Types].xml': '', 'xl/workbook.bin': '' }), undefined, 'an .ods or .xlsb workbook'],
    [zip({ mimetype: '', 'content.xml': '' }), undefined, 'an .ods or .xlsb workbook'],
  ])('is refused by its cause: %#', async (content, sheet, error) => {
    expect(await load(content, { sheet })).toMatchObject({
      stored: 0,
      errors: [expect.stringContaining(error)],
    });
  });
});
