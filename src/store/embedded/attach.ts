import { readFile } from 'node:fs/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import pg from 'pg';
import { codeOf, ComebackError, messageOf, UnavailableError } from '../../errors.js';
import { log } from '../../log.js';
import { Cluster } from './cluster.js';

/** The URL of a running Postgres. Call `release` when this process is done with it. */
export interface DatabaseLease {
  url: string;
  /** For the embedded database, a description of its version and of where its programs are from. */
  build?: string;
  release(): Promise<void>;
}

/** The advisory lock that each process using the database shares. One that can take it exclusively is the last user. */
const IN_USE_LOCK = 7_260_000;
const START_ATTEMPTS = 40;
/** Postgres answers with this code while it starts, recovers or stops, any of which may take minutes. */
const CANNOT_CONNECT_NOW = '57P03';
/** After a restart, a process waits this long before it may stop the database, so that the others have time to rejoin. */
const REJOIN_MS = 1000;

/**
 * Starts the embedded database, or joins it if another command has. While the lease is held, a database that
 * dies is started again; it stops when the last lease is released.
 */
export async function attachEmbeddedDatabase(dataDir: string, postgresBin?: string): Promise<DatabaseLease> {
  const cluster = await Cluster.open(dataDir, postgresBin).catch((cause: unknown) => {
    if (cause instanceof ComebackError) throw cause;
    const message = `Can't set up the embedded database in ${dataDir}: ${messageOf(cause).trim()}`;
    throw new UnavailableError(`${message}. Set COMEBACK_DATA_DIR or DATABASE_URL.`, { cause });
  });
  let released = false;
  let holding = hold();

  /** Joins the database, and restarts and rejoins it whenever the connection is lost before the lease is released. */
  async function hold(): Promise<LockHolder> {
    const holder = await startAndJoin(cluster);
    holder.client.once('end', () => {
      if (released) return;
      log.warn('The embedded database stopped. Starting it again.');
      holding = hold().then((again) => sleep(REJOIN_MS, again));
      holding.catch((error: unknown) => {
        log.error(messageOf(error));
      });
    });
    return holder;
  }

  const { url } = await holding;
  return {
    url,
    build: await cluster.runningBuild(),
    async release() {
      released = true;
      const { client } = await holding;
      await client.query('SELECT pg_advisory_unlock_shared($1)', [IN_USE_LOCK]);
      const last = await client.query('SELECT WHERE pg_try_advisory_lock($1)', [IN_USE_LOCK]);
      // The lock is held through the stop, so a newcomer waits, loses its connection, and starts afresh.
      if (last.rowCount === 1) await cluster.stop();
      await client.end();
    },
  };
}

/** The connection that holds this process's shared `IN_USE_LOCK`. */
interface LockHolder {
  url: string;
  client: pg.Client;
}

/** Connects to the embedded database, starting it first if need be. It retries, since other processes may race. */
async function startAndJoin(cluster: Cluster): Promise<LockHolder> {
  let failure: unknown;
  for (let attempts = 0; attempts < START_ATTEMPTS;) {
    try {
      const url = await cluster.url();
      if (url !== null) return { url, client: await join(url) };
    } catch (error) {
      failure = error;
      if (codeOf(error) === CANNOT_CONNECT_NOW) {
        await sleep(200);
        continue;
      }
    }
    attempts++;
    // A start fails when another process won the race, or while a killed server's child processes are still exiting.
    await cluster.start().catch(() => sleep(200));
  }
  const lines = (await readFile(cluster.logFile, 'utf8').catch(() => '')).split('\n');
  const reason = lines.findLast((line) => /FATAL|PANIC/.test(line)) ?? messageOf(failure);
  throw new UnavailableError(`The embedded database did not start: ${reason} (see ${cluster.logFile}).`, {
    cause: failure,
  });
}

/** Opens a connection and takes `IN_USE_LOCK` in shared mode, which keeps other processes from stopping the database. */
async function join(url: string): Promise<pg.Client> {
  const client = new pg.Client({ connectionString: url, connectionTimeoutMillis: 10_000 });
  // A lost connection also emits `end`, where it is dealt with.
  client.on('error', () => undefined);
  try {
    await client.connect();
    await client.query('SELECT pg_advisory_lock_shared($1)', [IN_USE_LOCK]);
    return client;
  } catch (error) {
    await client.end();
    throw error;
  }
}
