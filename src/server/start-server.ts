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
  /** The cron expression on which due work is looked for; every minute by default. */
  tick?: string;
  /** False leaves jobs to other processes. */
  runsJobs?: boolean;
}

export interface RunningServer {
  url: string;
  copy: ColumnarCopy;
  /** Answers the requests under way, and hands running jobs back to the queue. */
  stop(): Promise<void>;
}

/** Serves a database that has been migrated, and runs its jobs. */
export async function startServer(options: ServerOptions): Promise<RunningServer> {
  const { databaseUrl, host, port } = options;
  const pools: DataSource[] = [];
  const closePools = (): Promise<unknown> => Promise.all(pools.map((pool) => pool.destroy()));
  // An open pool would keep the process alive after a failed start.
  async function abandon(error: unknown): Promise<never> {
    await closePools();
    throw error;
  }
  async function open(poolOptions: PoolOptions): Promise<DataSource> {
    const pool = await openPool(databaseUrl, poolOptions).catch(abandon);
    pools.push(pool);
    return pool;
  }

  // Separate pools, so that requests have a time limit and no side can starve another.
  const writes = await open({ size: 4, statementTimeoutMs: WRITE_TIMEOUT_MS });
  const requests = await open({ size: 10, statementTimeoutMs: options.statementTimeoutMs });
  const jobs = await open({ size: JOB_CONNECTIONS });
  const copying = await open({ size: COPY_CONNECTIONS });
  const live = await startLiveSources(writes.manager, options).catch(abandon);
  const copy = new ColumnarCopy(copying.manager, options.copy);
  await copy.start();
  const scheduler = new Scheduler(jobs.manager, options, copy);
  const lookups = new LookupCache(databaseUrl);
  await lookups.listen();
  const cache = new PlayerCache(options.cacheBytes, copy);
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
    // A connection whose request was under way would otherwise be kept alive for another minute.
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
