import type { AddressInfo } from 'node:net';
import type { DataSource } from 'typeorm';
import type { Config } from '../config.js';
import { codeOf, InputError, messageOf } from '../errors.js';
import { startLiveSources } from '../ingest/live-sources.js';
import { JOB_CONNECTIONS, Scheduler } from '../jobs/scheduler.js';
import { Predictions } from '../reports/models/predictions.js';
import { PlayerCache } from '../reports/player-cache.js';
import { SharedLoaders } from '../resolvers/shared-loaders.js';
import { ColumnarCopy, COPY_CONNECTIONS } from '../store/copy/columnar-copy.js';
import { openPool, type PoolOptions } from '../store/database.js';
import { LookupCache } from '../store/lookup-cache.js';
import { createApp } from './app.js';

/** A write that waits this long is answered as unavailable, and its sender tries again. */
const WRITE_TIMEOUT_MS = 30_000;

export interface ServerOptions extends Omit<Config, 'dataDir' | 'logLevel'> {
  databaseUrl: string;
  host: string;
  adminKey: string;
  /** A cron expression for how often the scheduler looks for due jobs. The default is every minute. */
  tick?: string;
  /** Whether this server runs background jobs, as it does by default. False leaves them to other processes. */
  runsJobs?: boolean;
}

export interface RunningServer {
  url: string;
  copy: ColumnarCopy;
  /** Shuts down gracefully: finishes the requests in progress, and returns running jobs to the queue. */
  stop(): Promise<void>;
}

/** Starts the HTTP server, live ingestion and the job scheduler. The database must already be migrated. */
export async function startServer(options: ServerOptions): Promise<RunningServer> {
  const { databaseUrl, host, port } = options;
  const pools: DataSource[] = [];
  const closePools = (): Promise<unknown> => Promise.all(pools.map((pool) => pool.destroy()));
  // Close the pools if the start fails, because an open pool would keep the process alive.
  async function closePoolsAndThrow(error: unknown): Promise<never> {
    await closePools();
    throw error;
  }
  async function open(poolOptions: PoolOptions): Promise<DataSource> {
    const pool = await openPool(databaseUrl, poolOptions).catch(closePoolsAndThrow);
    pools.push(pool);
    return pool;
  }

  // Each kind of work has its own pool, so that it has its own time limit and can't starve the others of connections.
  const writes = await open({ size: 4, statementTimeoutMs: WRITE_TIMEOUT_MS });
  const requests = await open({ size: 10, statementTimeoutMs: options.statementTimeoutMs });
  const jobs = await open({ size: JOB_CONNECTIONS });
  const copying = await open({ size: COPY_CONNECTIONS });
  const live = await startLiveSources(writes.manager, options).catch(closePoolsAndThrow);
  const copy = new ColumnarCopy(copying.manager, options.copy);
  await copy.start();
  const lookups = new LookupCache(databaseUrl);
  await lookups.listen();
  const cache = new PlayerCache(options.cacheBytes, copy, { timeoutMs: options.statementTimeoutMs });
  const scheduler = new Scheduler(jobs.manager, options, copy, cache);
  const app = await createApp(
    {
      db: requests.manager,
      copy,
      cache,
      predictions: new Predictions(requests.manager),
      lookups,
      sharedLoaders: new SharedLoaders(),
      scheduler,
      tracker: live.tracker,
      config: options,
    },
    options,
    live.kafka,
  );

  async function stop(): Promise<void> {
    // Keep closing idle connections. One whose request was in progress would otherwise stay alive for another minute.
    const closing = setInterval(() => {
      app.server.closeIdleConnections();
    }, 100);
    await Promise.all([app.close(), scheduler.stop()]).finally(() => {
      clearInterval(closing);
    });
    await Promise.all([live.stop(), cache.saved(), copy.stop()]);
    await Promise.all([closePools(), lookups.close()]);
  }

  try {
    await app.listen({ host, port });
  } catch (cause) {
    await stop();
    const reason = codeOf(cause) === 'EADDRINUSE' ? 'another program is using it' : messageOf(cause);
    throw new InputError(
      `Can't listen on ${host} port ${port}: ${reason}. Choose another with --port or --host.`,
      { cause },
    );
  }
  if (options.runsJobs ?? true) scheduler.start(options.tick);

  const shownHost =
    host === '0.0.0.0' || host === '::' ? '127.0.0.1' : host.includes(':') ? `[${host}]` : host;
  return { url: `http://${shownHost}:${(app.server.address() as AddressInfo).port}`, copy, stop };
}
