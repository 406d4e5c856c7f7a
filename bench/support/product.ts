import { spawn, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { readFile, rm } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import pg from 'pg';
import type { DatabaseLease } from '../../src/store/embedded/attach.js';
import { locateDatabase } from '../../src/store/locate-database.js';
import { FIRST_RELEASE_COLUMNS, firstRelease } from './first-release.js';

/** npm runs a benchmark from the project's root, after building it. */
const CLI = 'dist/src/cli/main.js';
const REPORT_MEMORY = import.meta.resolve('./report-memory.js');
const SERVE_RELEASE = fileURLToPath(import.meta.resolve('./serve-release.js'));
export const KEY = 'bench';

export interface Finished {
  output: string;
  peakMb: number;
}

export interface Server {
  url: string;
  ask<Data>(query: string, variables?: object): Promise<Data>;
  /** Resolves to the most memory that the process ever held. */
  stop(): Promise<number>;
}

/** Comeback as users run it: its command line, on an embedded database in a folder of its own. */
export class Product {
  private constructor(
    private readonly folder: string,
    private readonly database: DatabaseLease,
  ) {}

  static async open(folder: string): Promise<Product> {
    return new Product(folder, await locateDatabase({ databaseUrl: undefined, dataDir: folder }));
  }

  get url(): string {
    return this.database.url;
  }

  async connect(): Promise<pg.Client> {
    const client = new pg.Client(this.database.url);
    await client.connect();
    return client;
  }

  /** After a load. Otherwise Postgres would do this by itself, in the middle of a race. */
  async settle(): Promise<void> {
    const client = await this.connect();
    await client.query('VACUUM ANALYZE');
    await client.query('CHECKPOINT');
    await client.end();
  }

  async run(...args: string[]): Promise<Finished> {
    const child = this.spawn([CLI, ...args]);
    let output = '';
    child.stdout!.on('data', (chunk: Buffer) => (output += chunk.toString()));
    const peakMb = await this.finish(child);
    return { output, peakMb };
  }

  /** Resolves once the server's columnar copies are ready. `waitedMs` is how long that took after it began to answer. */
  async serve(
    settings: Record<string, string> = {},
    ...args: string[]
  ): Promise<Server & { waitedMs: number }> {
    const child = this.spawn([CLI, 'serve', '--port', '0', ...args], settings);
    const server = await this.whenServing(child);
    const start = performance.now();
    for (; ; await sleep(200)) {
      const { games } = await server.ask<{ games: { columnarCopy: { state: string; reason: string } }[] }>(
        '{ games { columnarCopy { state reason } } }',
      );
      const waiting = games.find(
        ({ columnarCopy }) => !['READY', 'OFF'].includes(columnarCopy.state),
      )?.columnarCopy;
      if (!waiting) return { ...server, waitedMs: performance.now() - start };
      if (waiting.state === 'UNAVAILABLE') throw new Error(waiting.reason);
    }
  }

  /** The first release, on the same database. It runs no jobs, and is asked only about tables that it knows. */
  async serveFirstRelease(): Promise<Server> {
    const release = await firstRelease(dirname(this.folder));
    const client = await this.connect();
    await client.query(FIRST_RELEASE_COLUMNS);
    await client.end();
    return this.whenServing(this.spawn([SERVE_RELEASE, release], { NODE_ENV: 'production' }));
  }

  async deleteCopy(): Promise<void> {
    await rm(join(this.folder, 'columnar-copy'), { recursive: true, force: true });
  }

  close(): Promise<void> {
    return this.database.release();
  }

  private async whenServing(child: ChildProcess): Promise<Server> {
    const [line] = (await once(createInterface(child.stdout!), 'line')) as [string];
    const url = /http\S+/.exec(line)![0];
    return {
      url,
      async ask<Data>(query: string, variables?: object) {
        // Over loopback, compression only costs time.
        const headers = {
          authorization: `Bearer ${KEY}`,
          'content-type': 'application/json',
          'accept-encoding': 'identity',
        };
        const response = await fetch(url, {
          method: 'POST',
          headers,
          body: JSON.stringify({ query, variables }),
        });
        const body = (await response.json()) as { data: Data; errors?: unknown };
        if (body.errors) throw new Error(JSON.stringify(body.errors));
        return body.data;
      },
      stop: () => {
        child.kill();
        return this.finish(child);
      },
    };
  }

  private spawn(args: string[], settings: Record<string, string> = {}): ChildProcess {
    const env = {
      ...process.env,
      DATABASE_URL: this.database.url,
      COMEBACK_ADMIN_KEY: KEY,
      // The peers have no limit either.
      COMEBACK_STATEMENT_TIMEOUT_MS: '600000',
      COMEBACK_COPY_DIR: this.folder,
      MEMORY_REPORTS: this.folder,
      ...settings,
    };
    return spawn(process.execPath, ['--import', REPORT_MEMORY, ...args], {
      env,
      stdio: ['ignore', 'pipe', 'inherit'],
    });
  }

  private async finish(child: ChildProcess): Promise<number> {
    const [code] = (await once(child, 'close')) as [number];
    if (code !== 0) throw new Error(`comeback exited with ${code}.`);
    const report = join(this.folder, `${child.pid}.memory`);
    const kilobytes = Number(await readFile(report, 'utf8'));
    await rm(report);
    return kilobytes / 1024;
  }
}
