import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import pg from 'pg';
import { comeback, start, startServing } from './cli.js';
import { restoreDemo } from './demo.js';
import { eventually } from './eventually.js';
import { tempFolder } from './files.js';
import { graphql } from './graphql.js';
import { ADMIN_KEY } from './server.js';

/** A server, a worker and an embedded Postgres of their own, any of which a test may kill. */
export class Deployment {
  env = { COMEBACK_DATA_DIR: tempFolder(), COMEBACK_ADMIN_KEY: ADMIN_KEY };

  async start() {
    await restoreDemo(this.env);
    await this.startServer();
    await this.startWorker();
    this.databaseUrl = (await comeback(this.env, 'database-url')).stdout.trim();
  }

  async startServer() {
    this.server = await startServing(this.env, '--demo', '--no-jobs');
  }

  async startWorker() {
    const worker = (this.worker = start(this.env, 'worker'));
    await eventually(() => worker.stdout);
  }

  async stop() {
    for (const { child, ended } of [this.worker, this.server]) {
      child.kill();
      await ended;
    }
  }

  /** Asks until the server has an answer. */
  ask(query) {
    return eventually(async () => {
      const { data, errors } = await graphql(this.server.url, ADMIN_KEY, query);
      if (errors) expect(errors[0].extensions.code).toBe('UNAVAILABLE');
      return !errors && data;
    }, 100);
  }

  /** Waits for Postgres if it is down. */
  connect() {
    return eventually(async () => {
      const client = new pg.Client(this.databaseUrl).on('error', () => undefined);
      return client.connect().then(
        () => client,
        () => null,
      );
    }, 100);
  }

  async rows(text, ...values) {
    const client = await this.connect();
    return (await client.query(text, values).finally(() => client.end())).rows;
  }

  /** Holds up the first write to a table that `begin` leads to, and calls `meanwhile` there. */
  whileWriting(table, begin, meanwhile) {
    return this.whileHolding(`LOCK TABLE ${table} IN EXCLUSIVE MODE`, begin, meanwhile);
  }

  async whileHolding(statement, begin, meanwhile) {
    const holder = await this.connect();
    try {
      await holder.query(`BEGIN; ${statement}`);
      const begun = await begin();
      await eventually(
        async () =>
          (await holder.query('SELECT FROM pg_locks WHERE pg_backend_pid() = ANY(pg_blocking_pids(pid))'))
            .rowCount,
      );
      await meanwhile(begun);
      return begun;
    } finally {
      await holder.end();
    }
  }

  /** With every one of its processes, as a power cut would. */
  async killPostgres() {
    const pid = Number.parseInt(
      readFileSync(join(this.env.COMEBACK_DATA_DIR, 'postgres/postmaster.pid'), 'utf8'),
    );
    const children = await this.rows('SELECT pid FROM pg_stat_activity WHERE pid <> pg_backend_pid()');
    for (const each of [pid, ...children.map((child) => child.pid)]) {
      try {
        process.kill(each, 'SIGKILL');
      } catch (error) {
        if (error.code !== 'ESRCH') throw error;
      }
    }
  }

  async dropConnections() {
    await this.rows(
      `SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE application_name = 'comeback'`,
    );
  }
}
