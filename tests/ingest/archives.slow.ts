import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { brotliCompressSync, gzipSync } from 'node:zlib';
import { readConfig } from '../../src/config.js';
import { parseJson } from '../../src/ingest/files/parse-json.js';
import { importFiles } from '../../src/ingest/import-files.js';
import { duck } from '../peers/duckdb.js';
import { row, tar, workbook, zip } from '../support/archives.js';
import { useDatabase } from '../support/database.js';
import { lines, tempFile, tempFolder } from '../support/files.js';

const database = useDatabase();

const fixture = (name) => readFileSync(join('tests/ingest/containers', name));
const plays = (...players) =>
  lines('player,time,event', ...players.map((player) => `${player},2026-03-01,play`));
const sheetOf = (player) =>
  workbook({ Plays: row('player', 'time', 'event') + row(player, '2026-03-01', 'play') });
const TWO = { 'a.csv': plays('ann'), 'deep/b.csv.gz': gzipSync(plays('bo')) };
const MANY = Array.from({ length: 30_000 }, (_, n) => `p${(n * 7919) % 100_003}`);

function flipped(bytes, position) {
  const copy = Buffer.from(bytes);
  copy[position < 0 ? copy.length + position : position] ^= 1;
  return copy;
}

/** Imports `target` from a folder of these files. Messages are given without the folder's path. */
async function load(files, target = '', options = {}) {
  const [folder, game] = [tempFolder(), database.newSlug()];
  for (const [name, content] of Object.entries(files)) tempFile(content, name, folder);
  const summary = await importFiles(database.db, {
    kind: 'events',
    paths: [join(folder, target)],
    game,
    ...options,
  });
  const events = await database.rows(
    'SELECT player_id, name FROM events JOIN (SELECT id, slug FROM games) g ON g.id = game_id WHERE slug = $1 ORDER BY 1',
    game,
  );
  const relative = (text) => text.replace(folder, '').replace(/^[/:] ?/, '');
  return {
    players: events.map((event) => event.player_id),
    names: events.map((event) => event.name),
    errors: summary.errors.map(relative),
    warnings: summary.warnings.map(relative),
    sources: summary.rejections.map(({ source }) => relative(source)),
  };
}
const loadOne = (name, content, options) => load({ [name]: content }, name, options);

async function parquet(select, options = '') {
  const path = join(tempFolder(), 'data');
  await duck(`COPY (${select}) TO '${path}' (FORMAT parquet ${options})`);
  return readFileSync(path);
}

/** Has DuckDB write the plays of many players as Zstandard. */
async function manyAsZstd() {
  const path = join(tempFolder(), 'data');
  await duck(
    `COPY (FROM read_csv('${tempFile(plays(...MANY))}')) TO '${path}' (FORMAT csv, COMPRESSION zstd)`,
  );
  return readFileSync(path);
}

describe('a container', () => {
  it.each([
    ['a.zip', zip(TWO)],
    ['stored.zip', zip(TWO, { method: 0 })],
    ['misnamed.csv', zip(TWO)],
    ['odd-paths.zip', zip({ '../a.csv': plays('ann'), '/c:\\b.csv': plays('bo') })],
    [
      'nested.zip',
      zip({ 'a.zip': zip({ 'a.xlsx': sheetOf('ann') }), 'b.tgz': gzipSync(tar({ 'b.csv': plays('bo') })) }),
    ],
    ['a.zip.gz', gzipSync(zip(TWO))],
    ['a.tar', tar(TWO)],
    ['old.tar', tar(TWO, '')],
    ['a.tgz', gzipSync(tar(TWO))],
    ['a.tar.br', brotliCompressSync(tar(TWO))],
    ['brotli.tar', tar({ 'a.csv.br': brotliCompressSync(plays('ann', 'bo')) })],
    ['a.csv.br', brotliCompressSync(plays('ann', 'bo'))],
    ['frames.csv.zst', fixture('frames.csv.zst')],
    ['twice.gz', gzipSync(gzipSync(plays('ann', 'bo')))],
  ])('is read: %s', async (name, content) => {
    expect(await loadOne(name, content)).toMatchObject({ players: ['ann', 'bo'], errors: [], warnings: [] });
  });

  it('may be zip64', async () => {
    expect(await loadOne('a.zip', fixture('zip64.zip'))).toMatchObject({ players: ['ann'], errors: [] });
  });

  it('may have long names, but its links are not followed', async () => {
    expect(await loadOne('a.tar.zst', fixture('pax.tar.zst'))).toMatchObject({
      players: ['ann', 'bo'],
      errors: [],
      warnings: ['a.tar.zst: Passed over latest.csv, as links and special files are not read.'],
    });
    expect((await loadOne('a.zip', zip({ 'a.csv': 'b.csv' }, { mode: 0o120777 }))).errors).toEqual([
      'a.zip: The archive has no JSON, CSV, TSV, Parquet or .xlsx files. Passed over a.csv, as links and special files are not read.',
    ]);
  });

  it('names its files in messages, and ignores bookkeeping', async () => {
    const files = {
      '1/day.csv.gz': gzipSync(plays('ann', '')),
      '1/quiet.json.gz': gzipSync(''),
      '__MACOSX/1/._day.csv.gz': 'junk',
      'manifest.json': '{"files": []}',
      '2026-03-01_manifest.json': '{"files": []}',
      'logo.png': 'junk',
    };
    expect(await loadOne('a.zip', zip(files))).toMatchObject({
      players: ['ann'],
      sources: ['a.zip/1/day.csv.gz'],
      errors: [],
      warnings: [
        'a.zip: Passed over logo.png, as not named like JSON, CSV, TSV, Parquet or .xlsx files.',
        'a.zip/1/quiet.json.gz: The file is empty.',
      ],
    });
  });

  it("holds Parquet under any codec's name, with its partitions", async () => {
    const of = (player) =>
      parquet(`SELECT '${player}' AS player, '2026-03-01' AS time`, ', COMPRESSION brotli');
    const files = {
      'event=buy/a.parquet.br': await of('ann'),
      'event=buy/b.parquet.sz': await of('bo'),
      'event=play/c.parquet.gz': gzipSync(await of('cy')),
    };
    const expected = {
      players: ['ann', 'bo', 'cy'],
      names: ['buy', 'buy', 'play'],
      errors: [],
      warnings: [],
    };
    expect(await loadOne('a.tar', tar(files))).toMatchObject(expected);
    expect(await load(files)).toMatchObject(expected);
  });

  it('reports progress that only rises, to its end', async () => {
    const seen = [];
    const onProgress = (phase, progress) => phase === 'Reading' && seen.push(progress);
    await loadOne('a.zip', zip({ ...TWO, 'many.csv': plays(...MANY) }), { onProgress });
    expect(seen).toEqual(seen.toSorted((a, b) => a - b));
    expect([seen[0] < 0.1, seen.at(-1)]).toEqual([true, 1]);
  });

  (process.platform === 'linux' ? it : it.skip)('leaves no file open', async () => {
    const files = {
      ...TWO,
      'c.zip': zip({ 'c.xlsx': sheetOf('cy') }),
      'd.csv.gz': flipped(gzipSync(plays('di')), -5),
    };
    await loadOne('a.zip', zip(files));
    const before = readdirSync('/proc/self/fd').length;
    expect((await loadOne('a.zip', zip(files))).players).toEqual(['ann', 'bo', 'cy']);
    expect(readdirSync('/proc/self/fd').length).toBeLessThanOrEqual(before);
  });
});

describe('a faulty container', () => {
  const nest = (depth) => (depth === 0 ? zip(TWO) : zip({ 'a.zip': nest(depth - 1) }));
  const brotli = brotliCompressSync(plays('ann'));

  it.each([
    ['a.zip', zip(TWO).subarray(0, -30), [], /^a.zip: .* truncated, damaged or split zip/],
    ['a.zip', flipped(zip(TWO, { method: 0 }), 54), ['bo'], /^a.zip\/a.csv: .* checksum is wrong/],
    ['a.zip', zip({ 'a.csv': plays('ann') }, { size: 5 }), [], /longer than the index says/],
    ['a.zip', zip(TWO, { method: 9 }), [], /^a.zip: The zip archive uses Deflate64/],
    ['a.zip', fixture('password.zip'), [], /^a.zip: The zip archive has a password/],
    ['a.zip', zip({}), [], /^a.zip: The archive has no JSON/],
    [
      'a.zip',
      zip({ ...TWO, 'c.csv.gz': gzipSync(plays('cy')).subarray(0, -9) }),
      ['ann', 'bo'],
      /^a.zip\/c.csv.gz: .* truncated/,
    ],
    ['a.tar', tar({}), [], /^a.tar: The archive has no JSON/],
    ['a.zip', nest(9), [], /over 8 layers/],
    ['a.tar', tar(TWO).subarray(0, 1024), ['ann'], /^a.tar: The file is truncated/],
    ['a.tar', tar(TWO).subarray(0, 1100), ['ann'], /^a.tar: The file is truncated/],
    ['a.tar', tar(TWO).subarray(0, 1550), ['ann'], /truncated: its tar archive ends too soon/],
    ['a.tar', tar(TWO).subarray(0, 400), [], /^a.tar: The file is truncated/],
    ['a.tar', flipped(tar(TWO), 1024), [], /^a.tar: The tar archive is damaged/],
    ['a.tgz', gzipSync(tar(TWO)).subarray(0, -4), ['ann', 'bo'], /truncated: its gzip data/],
    ['a.tgz', flipped(gzipSync(tar(TWO)), -6), [], /gzip data is damaged/],
    ['a.csv.br', Buffer.concat([brotli, brotli]), [], /Brotli data ends before the file does/],
    ['a.csv.br', plays('ann'), [], /Brotli data/],
    ['a.csv.zst', fixture('frames.csv.zst').subarray(0, -2), ['ann', 'bo'], /truncated: its Zstandard data/],
    ['a.csv.zst', flipped(fixture('frames.csv.zst'), -10), [], /Zstandard data is damaged/],
  ])('is reported by its cause: %# %s', async (name, content, players, error) => {
    expect(await loadOne(name, content)).toMatchObject({ players, errors: [expect.stringMatching(error)] });
  });

  it.each([
    ['a.csv.br', () => brotliCompressSync(plays(...MANY))],
    ['a.csv.zst', manyAsZstd],
  ])('gives the rows before a cut: %s', async (name, compress) => {
    const whole = await compress();
    expect((await loadOne(name, whole)).players).toHaveLength(MANY.length);
    const { players, errors } = await loadOne(name, whole.subarray(0, whole.length * 0.7));
    expect(errors).toEqual([expect.stringContaining('The file is truncated')]);
    expect(players.length).toBeGreaterThan(MANY.length / 3);
    expect(players.toSorted()).toEqual(MANY.slice(0, players.length).sort());
  });
});

describe('the limit on unpacking', () => {
  const { maxUnpackedBytes } = readConfig({ COMEBACK_MAX_UNPACKED_GB: '0.001' });
  const padded = (player, kilobytes) => plays(player) + '\n'.repeat(kilobytes << 10);
  const error = (name, size) =>
    `${name}: The file unpacks to more than ${size} GB. If you trust it, raise COMEBACK_MAX_UNPACKED_GB.`;

  it.each([
    ['a.zip', zip({ 'a.csv': padded('ann', 600), 'b.csv': padded('bo', 600) }), []],
    [
      'a.zip',
      zip({
        'a.gz': gzipSync(padded('ann', 600)),
        'b.gz': gzipSync(padded('bo', 600)),
        'c.csv': plays('cy'),
      }),
      ['ann'],
    ],
    ['a.tgz', gzipSync(tar({ 'a.csv': padded('ann', 1200) })), []],
    ['a.csv.gz', gzipSync(padded('ann', 1200)), []],
    ['a.xlsx', workbook({ Plays: ' '.repeat(1200 << 10) }), []],
  ])('counts every layer: %# %s', async (name, content, players) => {
    expect(await loadOne(name, content, { maxUnpackedBytes })).toMatchObject({
      players,
      errors: [error(name, 0.001)],
    });
  });

  it('counts a file once, however often it is read', async () => {
    const content = gzipSync(tar({ 'a.csv': padded('ann', 900) }));
    expect(await loadOne('a.tgz', content, { maxUnpackedBytes })).toMatchObject({
      players: ['ann'],
      errors: [],
    });
  });

  it('is 4 GB for a small file by default', async () => {
    expect((await loadOne('a.zip', zip(TWO, { size: 3 * 2 ** 30 }))).errors).toEqual([error('a.zip', 4)]);
  });
});

describe('a folder', () => {
  it("gives archives and vendors' files", async () => {
    const files = {
      'events-000000000000': plays('ann'),
      'events-000000000001': '',
      '1772359200000.7f3a-41c2.gz': gzipSync(plays('bo')),
      'c.csv.br': brotliCompressSync(plays('cy')),
      'd.zip': zip({ 'd.csv': plays('di') }),
      'dump.sql.gz': gzipSync('SELECT 1'),
      'manifest.json': '{"files": []}',
    };
    expect(await load(files)).toMatchObject({
      players: ['ann', 'bo', 'cy', 'di'],
      errors: [],
      warnings: [
        expect.stringMatching(/^Passed over dump.sql.gz, as/),
        'events-000000000001: The file is empty.',
      ],
    });
  });

  it('prefers unpacked files to their archives, and to workbooks', async () => {
    const files = {
      'out/plays.csv': plays('corrected'),
      'export.zip': zip({ '1/plays.csv.gz': gzipSync(plays('ann')) }),
      'locked.zip': fixture('password.zip'),
      'art.zip': zip({ 'logo.png': 'junk' }),
      'analysis.xlsx': sheetOf('bo'),
    };
    expect(await load(files)).toMatchObject({
      players: ['corrected'],
      errors: [],
      warnings: [
        /^Passed over analysis.xlsx, as a workbook beside other data/,
        /^art.zip: Passed over logo.png/,
        /^export.zip: Passed over 1\/plays.csv.gz, as the folder has files of the same names/,
        /^locked.zip: Passed over plays.csv/,
      ].map((pattern) => expect.stringMatching(pattern)),
    });
  });

  it('of workbooks alone is read', async () => {
    const files = { 'a.xlsx': sheetOf('ann'), 'b.xlsx': sheetOf('bo'), '~$a.xlsx': 'lock' };
    expect(await load(files)).toMatchObject({ players: ['ann', 'bo'], errors: [], warnings: [] });
  });
});

it.each([
  ['1772359200000002', 1772359200000002],
  ['9007199254740991', 9007199254740991],
  ['9007199254740993', '9007199254740993'],
  ['-10000000000000001', '-10000000000000001'],
])('keeps every digit of %s in JSON', (digits, value) => {
  expect(parseJson(`{"n": ${digits}}`)).toEqual({ n: value });
});
