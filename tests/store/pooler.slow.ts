import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import pg from 'pg';
import { cancellable } from '../../src/store/cancellable.js';
import { openPool } from '../../src/store/database.js';
import { announceChange, LookupCache } from '../../src/store/lookup-cache.js';
import { comeback, start, startServing } from '../support/cli.js';
import { useDatabase } from '../support/database.js';
import { eventually } from '../support/eventually.js';
import { lines, tempFile, tempFolder } from '../support/files.js';
import { graphql } from '../support/graphql.js';
import { run } from '../support/nodes.js';
import { PGBOUNCER, usePgBouncer } from '../support/pgbouncer.js';
import { describeWith } from '../support/programs.js';

const database = useDatabase();
const startPgBouncer = usePgBouncer();
const times = (count, make) => Promise.all(Array.from({ length: count }, make));
const SETTINGS = `SELECT current_setting('jit') AS jit, current_setting('statement_timeout') AS timeout,
  current_setting('citus.propagate_set_commands', true) AS citus, current_setting('application_name') AS name`;

describeWith(PGBOUNCER)('behind PgBouncer in session mode', () => {
  it('imports, serves from the columnar copy, exports and backs up', async () => {
    const env = { DATABASE_URL: (await startPgBouncer(database.url)).url, COMEBACK_ADMIN_KEY: 'key' };
    const plays = tempFile(lines('player,time,event', 'ann,2024-01-01,play', 'bob,2024-01-02,play'));
    const exported = tempFolder();
    for (const args of [
      ['import', 'events', plays, '--game', 'g'],
      ['export', '--game', 'g', '--to', exported],
      ['backup', join(tempFolder(), 'backup')],
      ['worker', '--once'],
    ])
      expect(await comeback(env, ...args)).toMatchObject({ code: 0, stderr: '' });
    expect(readdirSync(exported)).toContain('events');

    const server = await startServing(env);
    try {
      const ask = (query) => graphql(server.url, 'key', query);
      await ask('mutation { track(game: "g", events: [{ playerId: "cat", name: "play" }]) { accepted } }');
      await eventually(async () => {
        const metrics = await fetch(`${server.url}/metrics`, { headers: { authorization: 'Bearer key' } });
        return /comeback_copy_state\{.*ready.*\} 1/i.test(await metrics.text());
      }, 200);
      const { data } = await ask('{ game(slug: "g") { players { totalCount } } }');
      expect(data.game.players.totalCount).toBe(3);
    } finally {
      server.child.kill();
    }
    expect(await server.ended).toMatchObject({ code: 0, stderr: '' });
  });

  it("gives each pool its own settings, on a backend that had another's", async () => {
    const { url } = await startPgBouncer(database.url);
    for (const [statementTimeoutMs, timeout] of [
      [200, '200ms'],
      [undefined, '0'],
    ]) {
      const pool = await openPool(url, { statementTimeoutMs });
      const settings = await times(3, () => pool.query(SETTINGS));
      await pool.destroy();
      expect(settings.flat()).toEqual(
        Array(3).fill({ jit: 'off', timeout, citus: 'local', name: 'comeback' }),
      );
    }
  });

  it('hears of changes', async () => {
    const lookups = new LookupCache((await startPgBouncer(database.url)).url);
    await lookups.listen();
    const get = (value) => lookups.get('key', async () => value);
    expect([await get('old'), await get('new')]).toEqual(['old', 'old']);
    await announceChange(database.db);
    // Without a notice, it would forget after 5 seconds.
    await eventually(async () => (await get('new')) === 'new', 10, 2000);
    await lookups.close();
  });

  it('cancels a statement while every backend is taken', async () => {
    const pool = await openPool((await startPgBouncer(database.url, { default_pool_size: 2 })).url);
    const signal = AbortSignal.timeout(500);
    const codes = await times(2, () =>
      cancellable(pool.manager, signal, (db) => db.query('SELECT pg_sleep(20)')).catch(({ code }) => code),
    );
    expect(codes).toEqual(['57014', '57014']);
    await pool.destroy();
  });

  it('shares 20 backends with another pool, whether it is idle or never rests', async () => {
    const { url } = await startPgBouncer(database.url);
    const [greedy, other] = [await openPool(url, { size: 20 }), await openPool(url, { size: 16 })];
    const backends = async (pool, count) =>
      new Set(
        await times(
          count,
          async () => (await pool.query('SELECT pg_backend_pid() AS pid, pg_sleep(0.2)'))[0].pid,
        ),
      );

    let isBusy = true;
    const busy = times(20, async () => {
      while (isBusy) await greedy.query('SELECT pg_sleep(0.05)');
    });
    expect((await backends(other, 16)).size).toBeGreaterThan(1);
    isBusy = false;
    await busy;
    expect((await backends(greedy, 20)).size).toBeGreaterThan(1);
    await Promise.all([greedy.destroy(), other.destroy()]);
  });

  it('says when the pool stays full, and obeys SIGTERM while it waits', async () => {
    const bouncer = await startPgBouncer(database.url, { default_pool_size: 1 });
    const [patient, stopped] = await times(2, () =>
      start({ DATABASE_URL: bouncer.url }, 'serve', '--port', '0'),
    );
    await eventually(async () => (await bouncer.waitingClients()) === 2);
    stopped.child.kill();
    expect(await stopped.ended).toEqual({ code: 143, stdout: '', stderr: '' });
    expect(await patient.ended).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('its pool may be full'),
    });
  });
});

describeWith(PGBOUNCER)('behind PgBouncer in another mode', () => {
  const REFUSAL =
    /^(error: )?Can't connect .*: it is a pooler in transaction or statement mode.* Set pool_mode = session.*\n?$/;

  it.each(['serve', 'worker', 'migrate'])('%s says what to change, and ends', async (command) => {
    const { url } = await startPgBouncer(database.url, { pool_mode: 'transaction' });
    expect(await comeback({ DATABASE_URL: url, PORT: '0' }, command)).toEqual({
      code: 1,
      stdout: '',
      stderr: expect.stringMatching(REFUSAL),
    });
  });

  const cases = ['transaction', 'statement'].flatMap((pool_mode) =>
    [0, 1].flatMap((server_round_robin) =>
      [1, 2, 3, 4].map((default_pool_size) => ({ pool_mode, server_round_robin, default_pool_size })),
    ),
  );
  it.each(cases)('is refused when idle, and leaves its backends as they were: %j', async (settings) => {
    const { url } = await startPgBouncer(database.url, settings);
    const everyBackend = async () =>
      (await times(settings.default_pool_size, () => run(url, `${SETTINGS}, pg_sleep(0.15)::text`))).flat();
    const before = await everyBackend();
    await expect(openPool(url)).rejects.toThrow(REFUSAL);
    expect(await everyBackend()).toEqual(before);
  });

  it('is refused while other clients keep it busy', async () => {
    const { url } = await startPgBouncer(database.url, { pool_mode: 'transaction', default_pool_size: 4 });
    let isBusy = true;
    const busy = times(6, async () => {
      const client = await new pg.Client(url).connect();
      while (isBusy) await client.query('SELECT pg_sleep(random() / 200)');
      await client.end();
    });
    try {
      for (let round = 0; round < 30; round++) await expect(openPool(url)).rejects.toThrow(REFUSAL);
    } finally {
      isBusy = false;
      await busy;
    }
  });
});
