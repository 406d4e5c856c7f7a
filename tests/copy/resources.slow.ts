import { existsSync, readFileSync, rmSync, statSync, truncateSync, writeFileSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import sql, { raw } from 'sql-template-tag';
import { readConfig } from '../../src/config.js';
import { funnelReport } from '../../src/reports/events/funnel.js';
import { DuckDb } from '../../src/store/copy/duckdb.js';
import { useCopies } from '../support/copy.js';
import { useDatabase } from '../support/database.js';
import { tempFile } from '../support/files.js';
import { graphql } from '../support/graphql.js';
import { ADMIN_KEY, copyConfig, serve } from '../support/server.js';

const database = useDatabase();
const startCopy = useCopies(database);

/** Each of 1,000 players has 30 events, a second apart. The first is `a`, and so is every other one of a player in ten. */
let game;
beforeAll(async () => {
  game = await database.newGame();
  await database.rows(
    `INSERT INTO events SELECT timestamptz '2024-01-01Z' + n * interval '1 second', $1, player, n, CASE WHEN n = 1 OR player % 10 = 0 THEN 'a' ELSE 'b' END,
                               jsonb_build_object('token', md5(player || ' ' || n))
     FROM generate_series(1, 1000) player, generate_series(1, 30) n`,
    game.id,
  );
});
const TOKENS = {
  measures: [{ aggregate: 'COUNT', field: 'token' }],
  conditions: [{ field: 'token', op: 'GT', value: '' }],
};
const ALL = [['30000']];

async function settledCopy(settings = {}) {
  const copy = await startCopy(settings);
  await copy.settle();
  return copy;
}

describe('resources', () => {
  const ENDLESS = sql`SELECT count(*) FROM range(1000000000000000) WHERE hash(range) = 1`;
  const endless = (copy, limits) =>
    copy.read(game.id, limits, async (open) => (await open()).eachRow(ENDLESS, () => undefined));

  it('come from the settings', async () => {
    const { copy: config } = readConfig({
      COMEBACK_COPY_DIR: '/srv/cache',
      COMEBACK_COPY_MEMORY_MB: '256',
      COMEBACK_COPY_THREADS: '3',
    });
    expect(config).toEqual({
      isOn: true,
      folder: '/srv/cache/columnar-copy',
      memoryBytes: 2 ** 28,
      threads: 3,
    });
    expect(readConfig({ COMEBACK_COPY: 'off' }).copy.isOn).toBe(false);
    expect(() => readConfig({ COMEBACK_COPY: 'maybe' })).toThrow('COMEBACK_COPY: expected on or off');

    const duckDb = await DuckDb.open({ ...config, folder: copyConfig().folder });
    const connection = await duckDb.connect();
    const settings = ['memory_limit', 'threads', 'max_temp_directory_size'].map(
      (name) => `current_setting('${name}')::text`,
    );
    expect(await connection.rows(raw(`SELECT ${settings.join()}`))).toEqual([['256.0 MiB', '3', '2.5 GiB']]);
    connection.close();
    duckDb.close();
  });

  it('interrupts a query at the time limit, and when its client leaves', async () => {
    const copy = await settledCopy();
    await expect(endless(copy, { timeoutMs: 50 })).rejects.toMatchObject({ code: 'LIMIT_EXCEEDED' });
    await expect(endless(copy, { signal: AbortSignal.timeout(50) })).rejects.toThrow('The client has left.');
    expect(await copy.stats(game, TOKENS)).toEqual({ from: 'copy', rows: ALL });
  });

  it("queues queries, so that files are still read on libuv's other threads", async () => {
    const copy = await settledCopy();
    const leaving = new AbortController();
    const queries = Promise.allSettled(
      Array.from({ length: 8 }, () => endless(copy, { signal: leaving.signal })),
    );
    await sleep(300);
    expect(await readFile(tempFile('still here'), 'utf8')).toBe('still here');
    leaving.abort();
    expect((await queries).map(({ reason }) => reason.message)).toEqual(
      Array(8).fill('The client has left.'),
    );
  });

  it('scans in several passes what does not fit in memory at once', async () => {
    const config = copyConfig();
    const copy = await startCopy(config);
    await copy.settle();
    // Only a scan's own share follows this. DuckDB has its limit already.
    copy.config.memoryBytes = 200_000;
    const { series } = await copy.ask(game, (reads) =>
      funnelReport(reads, { steps: [{ event: 'a' }, { event: 'b' }], withinHours: 1, order: 'SEQUENTIAL' }),
    );
    expect(series[0].steps).toMatchObject([{ players: 1000 }, { players: 900, medianSeconds: 1 }]);
    expect(copy.counts).toEqual({ copy: 1, postgres: 0, declined: 0 });
  });
});

it("opens no file outside its folder, which is its owner's alone, and loads no extension", async () => {
  const config = copyConfig();
  const duckDb = await DuckDb.open(config);
  const outside = tempFile('a,b\n1,2\n');
  await expect(duckDb.run(sql`SELECT * FROM read_csv(${outside})`)).rejects.toThrow('Permission Error');
  await expect(duckDb.run(raw(`COPY (SELECT 1) TO '${outside}'`))).rejects.toThrow('Permission Error');
  await expect(duckDb.run(sql`SET enable_external_access = true`)).rejects.toThrow(/locked|Cannot/);
  const connection = await duckDb.connect();
  expect(
    await connection.rows(
      sql`SELECT current_setting('autoinstall_known_extensions'), current_setting('autoload_known_extensions')`,
    ),
  ).toEqual([[false, false]]);
  expect((statSync(config.folder).mode & 0o777).toString(8)).toBe('700');
  connection.close();
  duckDb.close();
});

describe('falls back to Postgres, says so, and recovers', () => {
  const scramble = (path, from, to) =>
    writeFileSync(path, readFileSync(path).fill(0x55, from, to), { flag: 'r+' });
  it.each([
    ['has a damaged header', (path) => scramble(path, 0, 12_288)],
    ['has damaged rows', (path) => scramble(path, 300_000, statSync(path).size - 300_000)],
    ['is cut short', (path) => truncateSync(path, 300_000)],
    ['is empty', (path) => truncateSync(path, 0)],
  ])('when its file %s', async (_, damage) => {
    const first = await settledCopy();
    const files = first.files();
    await first.stop();
    damage(join(first.folder, files[0]));
    writeFileSync(join(first.folder, 'owner.duckdb'), 'not a database');

    const copy = await startCopy({ folder: first.folder });
    expect((await copy.stats(game, TOKENS)).rows).toEqual(ALL);
    while ((await copy.status(game.id)).state !== 'READY') await copy.settle().then(() => sleep(100));
    expect(await copy.stats(game, TOKENS)).toEqual({ from: 'copy', rows: ALL });
    await copy.settle();
    expect(copy.files()).toEqual([expect.not.stringMatching(files[0])]);
  });

  it.each(['file', 'folder'])('when its %s is deleted under it', async (what) => {
    const copy = await settledCopy();
    rmSync(what === 'file' ? join(copy.folder, copy.files()[0]) : copy.folder, { recursive: true });
    expect((await copy.stats(game, TOKENS)).rows).toEqual(ALL);
    await copy.settle();
    expect([await copy.stats(game, TOKENS), copy.files().length]).toEqual([{ from: 'copy', rows: ALL }, 1]);
  });

  it("when its folder can't be written", async () => {
    const running = await serve(database, {
      runsJobs: false,
      copy: copyConfig({ folder: join(tempFile(''), 'copy') }),
    });
    const ask = async (key) =>
      (
        await graphql(
          running.url,
          key,
          `{ game(slug: "${game.slug}") { columnarCopy { state reason bytes lagSeconds } funnel(input: {steps: [{event: "b"}]}) { series { steps { players } } } } }`,
        )
      ).data.game;
    expect(await ask(ADMIN_KEY)).toEqual({
      columnarCopy: {
        state: 'UNAVAILABLE',
        reason: expect.stringContaining('ENOTDIR'),
        bytes: 0,
        lagSeconds: null,
      },
      funnel: { series: [{ steps: [{ players: 900 }] }] },
    });
    const { data } = await graphql(
      running.url,
      ADMIN_KEY,
      'mutation { createApiKey(input: {name: "k", scopes: [READ]}) { secret } }',
    );
    expect((await ask(data.createApiKey.secret)).columnarCopy).toMatchObject({
      state: 'UNAVAILABLE',
      reason: null,
    });
    await running.stop();
  });
});

it('shows its state, size and lag among the metrics', async () => {
  const config = copyConfig();
  const running = await serve(database, { runsJobs: false, copy: config });
  await running.copy.settle();
  const metrics = await (
    await fetch(`${running.url}/metrics`, { headers: { authorization: `Bearer ${ADMIN_KEY}` } })
  ).text();
  await running.stop();
  expect(metrics).toContain(
    '\ncomeback_copy_state{game="game1",state="READY"} 1\ncomeback_copy_state{game="game1",state="BUILDING"} 0\n',
  );
  expect(metrics).toContain('\ncomeback_copy_lag_seconds{game="game1"} 0\n');
  expect(Number(/\ncomeback_copy_bytes\{game="game1"\} (\d+)/.exec(metrics)[1])).toBeGreaterThan(30_000 * 16);
  expect(existsSync(config.folder)).toBe(true);
});
