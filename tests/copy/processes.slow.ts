import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { startProgram, startServing } from '../support/cli.js';
import { useDatabase } from '../support/database.js';
import { eventually } from '../support/eventually.js';
import { tempFile, tempFolder } from '../support/files.js';
import { graphql } from '../support/graphql.js';
import { ADMIN_KEY, copyConfig } from '../support/server.js';
import { post, track } from '../support/tracking.js';

const database = useDatabase();
const EVENTS = 60_000;

let game;
let stored = EVENTS;
beforeAll(async () => {
  game = await database.newGame();
  await database.rows(
    `INSERT INTO events SELECT '2024-01-01', $1, n % 100, n, 'play', jsonb_build_object('coins', 1, 'token', md5(n::text)) FROM generate_series(1, ${EVENTS}) n`,
    game.id,
  );
});

const running = [];
afterEach(() => Promise.all(running.splice(0).map(kill)));

function kill({ child, ended }) {
  child.kill('SIGKILL');
  return ended;
}
const settings = (folder) => ({
  DATABASE_URL: database.url,
  COMEBACK_ADMIN_KEY: ADMIN_KEY,
  COMEBACK_COPY_DIR: folder,
});

async function serving(folder) {
  running.push(await startServing(settings(folder), '--no-jobs'));
  return running.at(-1);
}

/** For a server that has something to say as it starts. `command` ends in what runs Node. */
async function servingWith(folder, [program, ...command]) {
  const args = [...command, 'dist/src/cli/main.js', 'serve', '--port', '0', '--no-jobs'];
  const run = startProgram(program, args, { env: { PATH: process.env.PATH, ...settings(folder) } });
  running.push(run);
  return Object.assign(run, { url: (await eventually(() => /http:\/\/[^/]+/.exec(run.stdout)))[0] });
}

const ask = async ({ url }, fields) =>
  (await graphql(url, ADMIN_KEY, `{ game(slug: "${game.slug}") { ${fields} } }`)).data.game;
const status = async (server) => (await ask(server, 'columnarCopy { state reason }')).columnarCopy;
const reaches = (server, state) => eventually(async () => (await status(server)).state === state);
const coins = async (server) =>
  (
    await ask(
      server,
      'eventStats(input: {measures: [{aggregate: SUM, field: "coins"}, {aggregate: PLAYERS}]}) { groups { values } }',
    )
  ).eventStats.groups[0].values[0];
const filesIn = (folder) => readdirSync(join(folder, 'columnar-copy'));

it('loses nothing when it is killed while it builds, and while it patches', async () => {
  const folder = tempFolder();
  const building = await database.db.transaction(async (db) => {
    // Clans are copied after events, so the build stops half-way.
    await db.query('LOCK TABLE clans');
    const server = await serving(folder);
    await eventually(
      async () =>
        (await database.rows(`SELECT FROM pg_locks WHERE relation = 'clans'::regclass AND NOT granted`))
          .length,
    );
    expect([await status(server), await coins(server)]).toEqual([
      { state: 'BUILDING', reason: null },
      stored,
    ]);
    await kill(server);
    return filesIn(folder).find((name) => name.startsWith('game'));
  });

  let built;
  for (const delayMs of [0, 15, 40, 80]) {
    const server = await serving(folder);
    expect(await coins(server)).toBe(stored);
    await reaches(server, 'READY');
    built ??= filesIn(folder).find((name) => /^game.*duckdb$/.test(name));
    expect(filesIn(folder)).toContain(built);
    const batch = Array.from({ length: 2000 }, (_, n) =>
      track({ userId: `new ${delayMs} ${n}` }, 'play', { properties: { coins: 1, [`p${delayMs}`]: n } }),
    );
    expect((await post(`${server.url}/v1/batch?game=${game.slug}`, ADMIN_KEY, { batch })).status).toBe(200);
    stored += batch.length;
    coins(server).catch(() => undefined);
    await sleep(delayMs);
    await kill(server);
  }
  const server = await serving(folder);
  expect([(await status(server)).state, await coins(server)]).toEqual(['READY', stored]);
  expect(filesIn(folder)).not.toContain(building);
});

describe('answers from Postgres, and says why,', () => {
  async function expectFallback(server, reason) {
    await reaches(server, 'UNAVAILABLE');
    expect(await coins(server)).toBe(stored);
    expect((await status(server)).reason).toMatch(reason);
    expect(server.stderr).toMatch(reason);
  }

  it('when another server has the folder', async () => {
    const folder = tempFolder();
    const first = await serving(folder);
    await reaches(first, 'READY');
    await expectFallback(await servingWith(folder, [process.execPath]), /Another process is using/);
    expect([(await status(first)).state, await coins(first)]).toEqual(['READY', stored]);
  });

  it('when the disk takes no more', async () => {
    const limited = ['bash', '-c', 'ulimit -f 600; exec "$0" "$@"', process.execPath];
    await expectFallback(await servingWith(tempFolder(), limited), /too large/i);
  });

  it('when DuckDB has no build for the platform', async () => {
    const elsewhere = tempFile(`Object.defineProperty(process, 'arch', { value: 'riscv64' });`, 'arch.cjs');
    await expectFallback(
      await servingWith(tempFolder(), [process.execPath, '--require', elsewhere]),
      /riscv64/,
    );
  });
});

it('ends, and says why, if it crashes while DuckDB is waiting for JavaScript', () => {
  const script = `
    import sql from 'sql-template-tag';
    import { DuckDb } from './dist/src/store/copy/duckdb.js';
    const duckDb = await DuckDb.open(${JSON.stringify(copyConfig())});
    const rows = sql\`SELECT 0 AS player_id, TIMESTAMP '2024-01-01' AS time FROM range(50000000)\`;
    setTimeout(() => { throw new Error('A fault.'); }, 100);
    await duckDb.playerSorter.gather(rows, { rows: 5e7, width: 0, players: 1 }, (statement) => duckDb.run(statement));`;
  const { error, signal, stderr } = spawnSync(process.execPath, ['--input-type=module', '-e', script], {
    timeout: 30_000,
    killSignal: 'SIGKILL',
    encoding: 'utf8',
  });
  expect([error, signal, stderr]).toEqual([undefined, 'SIGKILL', expect.stringContaining('A fault.')]);
});
