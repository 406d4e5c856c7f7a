import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { importAndRefresh } from '../../src/jobs/import-and-refresh.js';
import { duck } from '../peers/duckdb.js';
import { log } from '../support/battles.js';
import { useDatabase } from '../support/database.js';
import { jsonLines, tempFile, tempFolder } from '../support/files.js';

const database = useDatabase();

/** Has DuckDB write a query's rows. */
async function parquet(select, options = '') {
  const path = join(tempFolder(), 'data');
  await duck(`COPY (${select}) TO '${path}' (FORMAT parquet ${options})`);
  return path;
}

async function load(kind, path, options = {}) {
  const game = database.newSlug();
  const summary = await importAndRefresh(database.db, { kind, paths: [path], game, ...options });
  const rows = (columns) =>
    database.rows(
      `SELECT ${columns} FROM ${kind} t JOIN games ON games.id = game_id WHERE slug = $1 ORDER BY 1`,
      game,
    );
  return { ...summary, rows };
}

it('keeps the type and the exact value of each column', async () => {
  const { rows } = await load(
    'events',
    await parquet(`SELECT 9007199254740993 AS user_id, timestamptz '2024-01-01 10:00:00.123456+00' AS ts, '007' AS code, 4.99::float AS single,
                   12.30::decimal(10, 2) AS price, 'nan'::double AS gap, true AS gift, date '2024-02-03' AS expires, [1, 2]::bigint[] AS list,
                   {city: 'Oslo', since: timestamptz '2020-01-01 00:00:00+00'} AS geo, NULL::int AS nothing, '{"n": 12345678901234567890}'::json AS extra`),
  );
  expect(await rows('player_id, occurred_at, properties')).toEqual([
    {
      player_id: '9007199254740993',
      occurred_at: new Date('2024-01-01T10:00:00.123Z'),
      properties: {
        code: '007',
        single: 4.99,
        price: 12.3,
        gift: true,
        expires: '2024-02-03',
        list: [1, 2],
        'geo.city': 'Oslo',
        'geo.since': '2020-01-01T00:00:00.000Z',
        'extra.n': '12345678901234567890',
      },
    },
  ]);
});

it('reads values inside structs, lists and maps as it reads columns', async () => {
  const { rows } = await load(
    'events',
    await parquet(`SELECT 'a' AS player, 1704067200 AS time, {price: 4.99::float, expires: date '2024-02-03'} AS properties,
                   [{price: 0.1::float}] AS cart, MAP {'vat': 0.19::float} AS rates`),
  );
  expect(await rows('properties')).toEqual([
    { properties: { price: 4.99, expires: '2024-02-03', cart: [{ price: 0.1 }], 'rates.vat': 0.19 } },
  ]);
});

it.each([18, 30])('keeps amounts exact at a scale of %i', async (scale) => {
  const { rows } = await load(
    'events',
    await parquet(
      `SELECT 'a' AS player, 1704067200 + n AS time, (n || '.99')::decimal(38, ${scale}) AS price FROM range(100000, 102000) t(n)`,
    ),
  );
  expect(await rows(`sum((properties -> 'price')::numeric)::text`)).toEqual([{ sum: '202000980.00' }]);
});

it('keeps binary ids apart', async () => {
  const { rows } = await load(
    'players',
    await parquet(`SELECT unnest([unhex('ff01'), unhex('fe01'), 'ann'::blob]) AS player`),
  );
  expect((await rows('player_id')).map((row) => row.player_id)).toEqual(['ann', 'fe01', 'ff01']);
});

it.each([
  [`timestamp '2024-01-01 10:00' AS time`, '2024-01-01T09:00Z'],
  [`timestamp_ns '2024-01-01 10:00' AS time`, '2024-01-01T09:00Z'],
  [`timestamptz '2024-01-01 10:00:00+00' AS time`, '2024-01-01T10:00Z'],
  [`date '2024-01-01' AS time`, '2023-12-31T23:00Z'],
  [`date '2024-01-01' AS date, time '00:30' AS time`, '2023-12-31T23:30Z'],
  [`1704103200000 AS time`, '2024-01-01T10:00Z'],
])("reads %s, in the game's zone if it has none", async (columns, expected) => {
  const { rows } = await load('events', await parquet(`SELECT 'a' AS player, ${columns}`), {
    timezone: 'Europe/Berlin',
  });
  expect(await rows('occurred_at')).toEqual([{ occurred_at: new Date(expected) }]);
});

it.each(['snappy', 'zstd', 'gzip', 'lz4', 'brotli'])(
  'reads %s in several row groups, and names the row of a fault',
  async (codec) => {
    const select = `SELECT nullif(n % 100, CASE n WHEN 4500 THEN 0 END) AS player, 1704067200 + n AS time, n FROM range(1, 5001) t(n)`;
    const { stored, rejections, rows } = await load(
      'events',
      await parquet(select, `, COMPRESSION ${codec}, ROW_GROUP_SIZE 2048`),
    );
    expect(stored).toBe(4999);
    expect(rejections).toMatchObject([{ line: 4500, reason: 'The player id is missing.' }]);
    expect(await rows(`sum((properties -> 'n')::int)`)).toEqual([{ sum: (5000 * 5001) / 2 - 4500 }]);
  },
);

it('takes the columns that a partitioned folder keeps in its names', async () => {
  const select = `SELECT 'a' AS player, 1704067200 AS time, unnest(['level up+', 'a/b']) AS event, 7 AS world`;
  const { rows } = await load('events', await parquet(select, ', PARTITION_BY (event, world)'));
  expect(await rows('t.name, properties')).toEqual([
    { name: 'a/b', properties: { world: 7 } },
    { name: 'level up+', properties: { world: 7 } },
  ]);
});

it('reads battles, nested or flattened', async () => {
  const source = `read_json('${tempFile(jsonLines(...log('A', '2024-01-01', 3).items), 'log.jsonl')}')`;
  for (const columns of [
    '*',
    'battleTime, battle.mode AS "battle.mode", battle.teams AS "battle.teams", battle.duration AS "battle.duration"',
  ]) {
    const { rows } = await load('battles', await parquet(`SELECT ${columns} FROM ${source}`));
    expect(await rows('player_id, format, duration')).toEqual(
      Array(3).fill({ player_id: '#A', format: 'TEAM', duration: 100 }),
    );
  }
});

it('keeps every digit of a decimal that is an id', async () => {
  const ids = [
    '-76561198000000001',
    '12345678901234567890123456789',
    '7',
    '76561198000000001',
    '76561198000000002',
  ];
  for (const type of ['decimal(38, 0)', 'decimal(38, 9)']) {
    const select = `SELECT unnest([${ids.map((id) => `'${id}'`).join()}])::${type} AS player`;
    const { rows } = await load('players', await parquet(select));
    expect((await rows('player_id')).map((row) => row.player_id)).toEqual(ids);
  }
  const nested = await load(
    'players',
    await parquet(`SELECT {id: 76561198000000001::decimal(18, 0)} AS "user"`),
  );
  expect(await nested.rows('player_id')).toEqual([{ player_id: '76561198000000001' }]);
});

it('refuses what it cannot read exactly', async () => {
  const long = await load(
    'players',
    await parquet(`SELECT 'a' AS player, [12345678901234567891::decimal(20, 0)] AS friends`),
  );
  expect(long.rejections[0].reason).toBe(
    'The decimal in "element" is too long to read exactly. Save the column as text.',
  );
  expect(
    (await load('players', await parquet(`SELECT 'a' AS player, interval 5 second AS took`))).errors[0],
  ).toContain('The column "took" can\'t be read');
  const cut = readFileSync(await parquet(`SELECT 'a' AS player`)).subarray(0, -20);
  expect((await load('players', tempFile(cut, 'cut.parquet'))).errors[0]).toContain(
    'The Parquet file is truncated or damaged',
  );
});
