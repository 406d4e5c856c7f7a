import { codeOf, messageOf } from '../errors.js';
import { Connection } from './connection.js';
import { TlsSettings } from './tls.js';

/** The facts about the server at a database URL that can only be learned by connecting to it. */
export interface Endpoint {
  usesTls: boolean;
  /** Whether a pooler or a proxy answers in Postgres's place. */
  isPooler: boolean;
}

/** Error codes that mean the server is down, starting or full, which says nothing about whether it accepts TLS. */
const UNRELATED_TO_TLS = /^(ECONNREFUSED|ETIMEDOUT|57P03|53300)$/;
/** Node's error codes for a certificate that no trusted authority has signed. */
const UNKNOWN_AUTHORITY = /SELF_SIGNED_CERT|UNABLE_TO_(GET_ISSUER|VERIFY_LEAF)/;
/** How many rounds of queries `haveOwnBackends` uses to detect a pooler that shares backends. */
const POOL_MODE_ROUNDS = 4;

const endpoints = new Map<string, Endpoint>();

/** Finds out how to connect to a URL, once for each thread. It refuses a pooler that is not in session mode. */
export async function endpointAt(url: string): Promise<Endpoint> {
  if (!endpoints.has(url)) endpoints.set(url, await probe(url));
  return endpoints.get(url)!;
}

/**
 * Connects to a URL to learn whether it takes TLS and whether it is a pooler. It leaves no lock, table or setting in its
 * sessions, since a pooler in transaction mode would pass those on to other clients.
 */
async function probe(url: string): Promise<Endpoint> {
  const { connection, usesTls } = await negotiateTls(url);
  let second: Connection | undefined;
  try {
    const isPooler = (await backendPidOf(connection)) !== connection.processID;
    if (isPooler) {
      second = await new Connection({ connectionString: url, usesTls }).connect();
      if (!(await haveOwnBackends(connection, second)))
        throw new Error(
          'it is a pooler in transaction or statement mode, and Comeback needs sessions for its locks, temporary ' +
            "tables and LISTEN. Set pool_mode = session, or set DATABASE_URL to the provider's direct or session address.",
        );
    }
    return { usesTls, isPooler };
  } finally {
    await Promise.all([connection.end(), second?.end()]);
  }
}

/** Connects with or without TLS, in the order that the URL's sslmode gives, and returns the first connection that works. */
async function negotiateTls(url: string): Promise<{ connection: Connection; usesTls: boolean }> {
  const failures: unknown[] = [];
  for (const usesTls of new TlsSettings(url).attempts) {
    const connection = new Connection({ connectionString: url, usesTls });
    try {
      return { connection: await connection.connect(), usesTls };
    } catch (error) {
      failures.push(error);
      if (UNRELATED_TO_TLS.test(codeOf(error) ?? '')) break;
    }
  }
  // If there was also an attempt without TLS, "does not support SSL" is not the real cause, and is left out.
  const reasons = failures
    .map(explainFailure)
    .filter((reason) => failures.length === 1 || !reason.includes('does not support SSL'));
  throw new Error([...new Set(reasons)].join('; then '), { cause: failures[0] });
}

function explainFailure(error: unknown): string {
  return UNKNOWN_AUTHORITY.test(codeOf(error) ?? '')
    ? `${messageOf(error)}. Set sslrootcert to the file of the authority that signed the server's certificate`
    : messageOf(error);
}

/**
 * Whether two connections each have one backend to themselves. Outside session mode, a pooler that reuses its latest
 * backend gives both the same one, and a pooler that rotates them gives one connection two in a row.
 */
async function haveOwnBackends(first: Connection, second: Connection): Promise<boolean> {
  // A proxy such as Amazon's pins a client to a backend from its first SET. This SET only repeats what the login asked for.
  for (const connection of [first, second])
    await connection.withinTimeLimit(() => connection.query("SET client_encoding = 'UTF8'"));

  const backendPids = new Map<Connection, number>();
  for (let round = 0; round < POOL_MODE_ROUNDS; round++) {
    for (const connection of [first, first, second, second]) {
      const backend = await backendPidOf(connection);
      if (backend !== (backendPids.get(connection) ?? backend)) return false;
      backendPids.set(connection, backend);
    }
  }
  return backendPids.get(first) !== backendPids.get(second);
}

async function backendPidOf(connection: Connection): Promise<number> {
  const { rows } = await connection.withinTimeLimit(() =>
    connection.query<{ pid: number }>('SELECT pg_backend_pid() AS pid'),
  );
  return rows[0]!.pid;
}
