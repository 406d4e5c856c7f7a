import { randomBytes } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { readConfig } from '../../src/config.js';
import { openDestination } from '../../src/jobs/export/open-destination.js';
import { importAndRefresh } from '../../src/jobs/import-and-refresh.js';
import { erasePlayers } from '../../src/jobs/erase.js';
import { exportGame } from '../../src/jobs/export/export-game.js';
import { loadDemo } from '../../src/jobs/load-demo.js';
import { runJobNow } from '../../src/jobs/run-job.js';
import { SEGMENT_DEFAULTS } from '../../src/jobs/segments/settings.js';
import { deleteGame } from '../../src/store/delete-game.js';
import { requireGame, updateGame } from '../../src/store/games.js';
import { duck } from '../peers/duckdb.js';
import { useS3 } from '../peers/s3.js';
import { comeback } from '../support/cli.js';
import { useDatabase } from '../support/database.js';
import { eventually } from '../support/eventually.js';
import { jsonLines, permissionsUnder, tempFile, tempFolder } from '../support/files.js';
import { graphql } from '../support/graphql.js';
import { ADMIN_KEY, serve } from '../support/server.js';

const database = useDatabase();
const s3 = useS3();

const event = (player, time, name, properties = {}) => ({ player, time, event: name, properties });
const filesIn = (folder) =>
  readdirSync(folder, { recursive: true })
    .filter((name) => /\.(parquet|csv|json)$|unfinished/.test(name))
    .sort();

async function exported(events, { format = 'parquet', to = tempFolder(), timezone } = {}) {
  const { game: slug } = await database.load('events', jsonLines(...events), { timezone });
  const run = async (progress = () => {}) =>
    exportGame(
      database.db,
      await requireGame(database.db, slug),
      openDestination(to, readConfig(s3.env).s3),
      format,
      progress,
    );
  return {
    ...{ slug, to, run, first: await run(), id: (await requireGame(database.db, slug)).id },
    add: (...more) => database.load('events', jsonLines(...more), { game: slug }),
    read: (columns, name = '*') =>
      duck(`SELECT ${columns} FROM '${to}/events/${name}/*/*.${format}' ORDER BY ALL`),
  };
}

it('is private to its owner', async () => {
  const { to } = await exported([event('a', '2024-01-01', 'play')], { to: join(tempFolder(), 'lake') });
  expect(permissionsUnder(to)).toEqual(['600', '700']);
});

it('DuckDB reads the simulated game with equal counts and sums, and its models come along', async () => {
  await loadDemo(database.db, 150);
  await database.rows(`DELETE FROM jobs WHERE status = 'QUEUED'`);
  const { id } = await requireGame(database.db, 'demo');
  await runJobNow(database.db, {
    gameId: id,
    name: 'train-segments',
    parameters: { ...SEGMENT_DEFAULTS, maxClusters: 3 },
  });
  const to = tempFolder();
  const { code, stderr } = await comeback(
    { DATABASE_URL: database.url },
    'export',
    '--game',
    'demo',
    '--to',
    to,
  );
  expect([code, stderr]).toEqual([0, '']);

  const ours = `WHERE game_id = ${id}`;
  for (const [files, figures, inPostgres] of [
    [
      'events/*/*',
      'count(*), count(DISTINCT player_id), sum(epoch(occurred_at))',
      `count(*), count(DISTINCT player_id), sum(extract(epoch FROM occurred_at)) FROM events ${ours}`,
    ],
    [
      'events/purchase/*',
      'sum(price), count(DISTINCT day)',
      `sum((properties -> 'price')::numeric), count(DISTINCT (occurred_at AT TIME ZONE 'UTC')::date) FROM events ${ours} AND name = 'purchase'`,
    ],
    [
      'battles/*',
      'count(*), sum(duration), count_if(won), sum(json_array_length(teams))',
      `count(*), sum(duration), sum(won::int), sum(jsonb_array_length(teams)) FROM battles ${ours}`,
    ],
    [
      'players',
      'count(*), sum(trophies), count(clan_tag)',
      `count(*), sum((properties -> 'trophies')::int), count(clan_tag) FROM players ${ours}`,
    ],
    [
      'clans',
      'count(*), sum(mean_member_trophies)',
      `count(*), sum(mean_member_trophies) FROM clans ${ours}`,
    ],
    [
      'player_days',
      'count(*), sum(day - start_day)',
      `count(*), sum(day - start_day) FROM player_days WHERE game = 'demo'`,
    ],
    [
      'daily_retention',
      'sum(eligible), sum(retained)',
      `sum(eligible), sum(retained) FROM daily_retention WHERE game = 'demo'`,
    ],
    [
      'player_segments',
      'count(*), count(DISTINCT segment_name)',
      `count(*), count(DISTINCT segment_name) FROM player_segments WHERE game = 'demo'`,
    ],
    ['models/default/v1', 'count(*), sum(#2)', `count(*), sum(vector[1]) FROM feature_values ${ours}`],
  ]) {
    const [found] = await duck(
      `SELECT ${figures} FROM read_parquet('${to}/${files}/*.parquet', union_by_name = true)`,
    );
    const [{ row }] = await database.rows(
      `SELECT ARRAY[${inPostgres.replace(/ FROM (?=\w+ WHERE)/, ']::float8[] AS row FROM ')}`,
    );
    expect(Math.min(...row)).toBeGreaterThan(0);
    expect([files, found.map((figure) => Number(figure).toPrecision(12))]).toEqual([
      files,
      row.map((figure) => figure.toPrecision(12)),
    ]);
  }
  expect(JSON.parse(readFileSync(`${to}/models/default/v1/model.json`, 'utf8'))).toMatchObject({
    format: 'comeback-model',
    name: 'default',
  });
});

it("types each event's columns, and partitions by the game's day", async () => {
  const properties = { gold: 150, price: 4.99, gift: true, item: '007', tags: ['a'] };
  const game = await exported([event('a', '2024-01-01T17:00:00.123Z', 'buy', properties)], {
    timezone: 'Asia/Shanghai',
  });
  expect(filesIn(game.to)).toContain('events/buy/day=2024-01-02/data.parquet');
  expect(await game.read('typeof(COLUMNS(* EXCLUDE (player_id, event_id, event)))')).toEqual([
    ['TIMESTAMP WITH TIME ZONE', 'BOOLEAN', 'BIGINT', 'VARCHAR', 'DOUBLE', 'JSON', 'JSON', 'DATE'],
  ]);
  expect(await game.read('epoch_ms(occurred_at), gold, price, gift, item, tags')).toEqual([
    ['1704128400123', '150', 4.99, true, '007', '["a"]'],
  ]);
});

it('writes only what has changed, and every file of an event when its columns have', async () => {
  const game = await exported(
    [1, 2, 3].flatMap((day) => [
      event('a', `2024-01-0${day}`, 'buy', { gold: day }),
      event('a', `2024-01-0${day}`, 'play'),
    ]),
  );
  // Players, their days and the retention table are the other three.
  expect(game.first).toMatchObject({ written: 6 + 3, unchanged: 0 });
  expect(await game.run()).toEqual({ written: 0, unchanged: 9, removed: 0, rows: 0 });

  await game.add(event('b', '2024-01-01T05:00', 'buy', { gold: 10 }));
  expect(await game.run()).toMatchObject({ written: 2 + 3, unchanged: 4 });
  await game.add(event('b', '2024-01-03T05:00', 'buy', { gold: 0.5, shop: 'north' }));
  expect(await game.run()).toMatchObject({ written: 4 + 3, unchanged: 2 });
  expect(await game.read('sum(gold), count(shop), count(*)', 'buy')).toEqual([[16.5, '1', '5']]);

  rmSync(join(game.to, 'events/play'), { recursive: true });
  expect(await game.run()).toMatchObject({ written: 3 });
});

it('follows an erasure and a new time zone', async () => {
  const game = await exported(
    [
      event('gone', '2024-01-01T23:00Z', 'rare'),
      event('gone', '2024-01-02T23:00Z', 'play'),
      event('stays', '2024-01-02T23:00Z', 'play'),
    ],
    { format: 'csv' },
  );
  await erasePlayers(database.db, game.id, ['gone']);
  await runJobNow(database.db, { gameId: game.id, name: 'erase' });
  expect(await game.run()).toMatchObject({ removed: 1 });
  expect(existsSync(join(game.to, 'events/rare'))).toBe(false);
  expect(
    filesIn(game.to).filter((name) => readFileSync(join(game.to, name), 'utf8').includes('gone')),
  ).toEqual([]);

  await updateGame(database.db, await requireGame(database.db, game.slug), { timezone: 'Asia/Tokyo' });
  await runJobNow(database.db, { gameId: game.id, name: 'refresh' });
  await game.run();
  expect(filesIn(join(game.to, 'events'))).toEqual(['play/day=2024-01-03/data.csv']);
});

it('shows no half-written file when it is stopped, and then completes', async () => {
  const many = (player) => Array.from({ length: 4500 }, (_, n) => event(player, 1704067200 + n, 'play'));
  const game = await exported(many('a'), { format: 'csv' });
  await game.add(...many('b'));
  const file = join(game.to, 'events/play/day=2024-01-01/data.csv');
  const before = readFileSync(file, 'utf8');

  let batches = 0;
  const stopInThirdBatch = (share) => {
    expect(readFileSync(file, 'utf8')).toBe(before);
    if (share >= 0.2 && ++batches === 3) throw new Error('Stopped.');
  };
  await expect(game.run(stopInThirdBatch)).rejects.toThrow('Stopped.');
  expect(filesIn(game.to)).not.toContain('.unfinished');
  expect(JSON.parse(readFileSync(join(game.to, '_manifest.json'), 'utf8')).completedAt).toBeNull();
  await game.run();
  expect(await game.read('count(*)')).toEqual([['9000']]);
});

it('keeps any name inside its folder, and an import reads everything back', async () => {
  const names = ['Buy', 'buy', '../../up', 'a/b', '_hidden', '購'.repeat(200), 'day=1'];
  const properties = {
    Level: 1,
    level: 2,
    day: 3,
    event: 'inner',
    'a "b", c': 'x',
    'geo.city': 'Oslo',
    list: [{ n: 1 }],
    ['n'.repeat(300)]: true,
  };
  const game = await exported(names.map((name) => event('00123', '2024-01-01', name, properties)));
  const folders = readdirSync(join(game.to, 'events'));
  expect(new Set(folders.map((name) => name.toLowerCase())).size).toBe(names.length);
  for (const folder of folders) expect(folder).toMatch(/^[a-z0-9][\w~-]{0,79}$/);
  expect((await game.read('event')).flat().sort()).toEqual(names.toSorted());

  const load = (slug) =>
    importAndRefresh(database.db, { kind: 'events', paths: [join(game.to, 'events')], game: slug });
  expect(await load(game.slug)).toMatchObject({ read: 7, duplicates: 7, warnings: [], errors: [] });
  await load('copy');
  const stored = (slug) =>
    database.rows(
      'SELECT player_id, event_id, e.name, occurred_at, properties FROM events e JOIN games ON id = game_id WHERE slug = $1 ORDER BY 3',
      slug,
    );
  expect(await stored('copy')).toEqual(await stored(game.slug));
});

it.each([{ message_id: 'm7' }, { user_id: 'bob', event_name: 'Halloween', event_time: 5 }])(
  'an import takes no exported property for a field (%#)',
  async (properties) => {
    const { game: slug } = await database.load(
      'events',
      jsonLines({ ...event('a', '2024-01-01', 'say', properties), id: 'e1' }),
      {
        columns: { player: 'player', time: 'time', id: 'id' },
      },
    );
    const to = tempFolder();
    await exportGame(
      database.db,
      await requireGame(database.db, slug),
      openDestination(to),
      'parquet',
      () => {},
    );
    const load = (game) =>
      importAndRefresh(database.db, { kind: 'events', paths: [join(to, 'events')], game });
    expect(await load(slug)).toMatchObject({ stored: 0, duplicates: 1, errors: [] });
    await load(`${slug}-copy`);
    expect(
      await database.rows(
        'SELECT player_id, event_id, e.name, properties FROM events e JOIN games ON id = game_id WHERE slug = $1',
        `${slug}-copy`,
      ),
    ).toEqual([{ player_id: 'a', event_id: 'e1', name: 'say', properties }]);
  },
);

it('keeps text as text in CSV', async () => {
  const game = await exported(
    [{ ...event('=A1', '2024-01-01', 'say', { '@to': '+1,"x"\n', change: -5 }), id: 'e1' }],
    { format: 'csv' },
  );
  expect(readFileSync(join(game.to, 'events/say/day=2024-01-01/data.csv'), 'utf8')).toBe(
    `player_id,event_id,event,occurred_at,'@to,change,properties\n'=A1,e1,say,2024-01-01T00:00:00.000Z,"'+1,""x""\n",-5,\n`,
  );
});

it("refuses another game's destination, and files that are not its own", async () => {
  const events = [event('a', '2024-01-01', 'play')];
  const { to, slug, run, add } = await exported(events);
  await expect(exported(events, { to })).rejects.toThrow(
    `The destination holds a parquet export of ${slug}.`,
  );
  await deleteGame(database.db, await requireGame(database.db, slug));
  await add(...events);
  await expect(run()).rejects.toThrow(`holds an export of an earlier game named ${slug}.`);
  const other = tempFolder();
  tempFile('mine', 'players/data.csv', other);
  await expect(exported(events, { to: other })).rejects.toThrow(
    'has files that an export would replace, such as players/data.csv',
  );
  await expect(exported(events, { to: tempFile('') })).rejects.toThrow(/^Can't export to .*ENOTDIR/);
});

describe('to a bucket', () => {
  const download = async (key) => Buffer.from(await (await fetch(`${s3.url}/lake/${key}`)).arrayBuffer());

  it('is incremental too, and removes what an erasure has emptied', async () => {
    const events = [
      event('a', '2024-01-01', 'Level Up', { gold: 2 }),
      event('a', '2024-01-02', 'buy', { gold: 3 }),
      event('b', '2024-01-03', 'buy', { gold: 5 }),
    ];
    const game = await exported(events, { to: 's3://lake/R&D games' });
    const key = 'R%26D%20games/events/buy/day=2024-01-03/data.parquet';
    expect(
      await duck(`SELECT player_id, gold FROM '${tempFile(await download(key), 'day.parquet')}'`),
    ).toEqual([['b', '5']]);
    expect(await game.run()).toMatchObject({ written: 0, unchanged: 6 });

    await erasePlayers(database.db, game.id, ['b']);
    await runJobNow(database.db, { gameId: game.id, name: 'erase' });
    expect(await game.run()).toMatchObject({ removed: 1 });
    expect(String(await download(key))).toContain('NoSuchKey');
  });

  it('sends a large file in parts, and shows it only when it is whole', async () => {
    const bucket = openDestination('s3://lake/large', readConfig(s3.env).s3);
    const pieces = [9, 9, 20].map((megabytes) => randomBytes(megabytes << 20));
    await bucket.write('big/file', async (append) => {
      for (const piece of pieces) await append(piece);
      expect(await bucket.list('big')).toEqual([]);
    });
    expect((await download('large/big/file')).equals(Buffer.concat(pieces))).toBe(true);
  });

  it('says what is wrong with the bucket or the key', async () => {
    const { slug } = await exported([event('a', '2024-01-01', 'play')]);
    const errorOf = async (env, to) =>
      (
        await comeback(
          { DATABASE_URL: database.url, ...s3.env, ...env },
          'export',
          '--game',
          slug,
          '--to',
          to,
        )
      ).stderr;
    expect(
      await Promise.all([
        errorOf({}, 's3://pond'),
        errorOf({ AWS_ACCESS_KEY_ID: 'other' }, 's3://lake/x'),
        errorOf({}, 'gs://lake'),
      ]),
    ).toEqual([
      expect.stringContaining('The bucket pond answered 404 NoSuchBucket.'),
      expect.stringContaining('The bucket lake answered 403 InvalidAccessKeyId.'),
      expect.stringContaining('use s3:// with AWS_ENDPOINT_URL'),
    ]);
  });
});

it('a server exports on a schedule, and only under its root', async () => {
  const { game: slug } = await database.load('events', jsonLines(event('a', '2024-01-01', 'play')));
  const exportRoot = tempFolder();
  const mutation = `mutation { scheduleExport(game: "${slug}", cron: "0 4 * * *", format: CSV) { job } }`;

  const rootless = await serve(database);
  expect((await graphql(rootless.url, ADMIN_KEY, mutation)).errors[0].message).toMatch(
    /^Set COMEBACK_EXPORT_ROOT/,
  );
  await rootless.stop();

  const server = await serve(database, { exportRoot, tick: '* * * * * *' });
  try {
    await graphql(server.url, ADMIN_KEY, mutation);
    await database.rows(`UPDATE schedules SET next_run_at = now()`);
    await graphql(server.url, ADMIN_KEY, `mutation { exportGame(game: "${slug}") { id } }`);
    for (const format of ['csv', 'parquet'])
      await eventually(() =>
        existsSync(join(exportRoot, format, slug, `events/play/day=2024-01-01/data.${format}`)),
      );
  } finally {
    await server.stop();
  }
});
