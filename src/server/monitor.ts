import { randomUUID } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import type { FastifyInstance } from 'fastify';
import { collectDefaultMetrics, Counter, Gauge, Histogram, Registry } from 'prom-client';
import { bearerSecret, type Authenticate } from '../access/keys.js';
import { hasScope, requireEveryGame } from '../access/principal.js';
import { ForbiddenError } from '../errors.js';
import { log } from '../log.js';
import type { Services } from '../resolvers/context.js';
import type { ColumnarCopy } from '../store/copy/columnar-copy.js';
import { COPY_STATES } from '../store/copy/game-copy.js';
import type { Db } from '../store/database.js';
import { listGames } from '../store/games.js';
import { readJobHealth } from '../store/jobs.js';
import { readRefreshLags } from '../store/summaries/changes.js';

const BUCKETS = [0.001, 0.005, 0.025, 0.1, 0.25, 1, 5, 30];

/** A proxy's id is kept, so that one request can be followed through both logs. */
export function requestId({ headers }: IncomingMessage): string {
  const given = headers['x-request-id'];
  return typeof given === 'string' && /^[\w.:-]{1,100}$/.test(given) ? given : randomUUID();
}

/** A server's request log and its Prometheus metrics. */
export class Monitor {
  private readonly registry = new Registry();
  private readonly requests = new Histogram({
    name: 'comeback_request_seconds',
    help: 'The time to answer a request.',
    labelNames: ['route', 'status'],
    buckets: BUCKETS,
    registers: [this.registry],
  });
  private readonly faults = new Counter({
    name: 'comeback_internal_errors_total',
    help: "Errors that were Comeback's own fault. The log has each.",
    registers: [this.registry],
  });

  /** Call it before any route is added. */
  constructor(app: FastifyInstance, { db, copy }: Pick<Services, 'db' | 'copy'>, authenticate: Authenticate) {
    collectDefaultMetrics({ register: this.registry });
    app.addHook('onRequest', (request, reply, done) => {
      reply.header('x-request-id', request.id);
      done();
    });
    app.addHook(
      'onResponse',
      ({ id, method, routeOptions }, { statusCode: status, elapsedTime: ms }, done) => {
        // The route, not the address, which may hold a query's variables.
        const route = routeOptions.url ?? 'none';
        this.requests.observe({ route, status }, ms / 1000);
        log.info({ requestId: id, method, route, status, ms }, 'A request was answered.');
        done();
      },
    );
    app.get('/metrics', async (request, reply) => {
      const principal = await authenticate(bearerSecret(request.headers.authorization));
      if (!hasScope(principal, 'READ')) throw new ForbiddenError('Metrics need a key with the READ scope.');
      requireEveryGame(principal, "read the server's metrics");
      return reply
        .type(this.registry.contentType)
        .send(
          await Registry.merge([
            this.registry,
            await databaseMetrics(db),
            await copyMetrics(db, copy),
          ]).metrics(),
        );
    });
  }

  reportFault(requestId: string, error: unknown): void {
    this.faults.inc();
    log.error({ requestId, err: error }, 'A request failed.');
  }
}

/** These are of this server's own columnar copy. */
async function copyMetrics(db: Db, copy: ColumnarCopy): Promise<Registry> {
  const registry = new Registry();
  const gauge = gaugesIn(registry);
  const states = gauge(
    'copy_state',
    "1 for the state that a game's columnar copy is in, and 0 for the others.",
    'game',
    'state',
  );
  const sizes = gauge('copy_bytes', "The size of a game's columnar copy on disk.", 'game');
  const lags = gauge(
    'copy_lag_seconds',
    "The age of the oldest write that a game's columnar copy has yet to apply.",
    'game',
  );
  for (const { id, slug: game } of await listGames(db)) {
    const status = await copy.status(id);
    for (const state of COPY_STATES) states.set({ game, state }, Number(state === status.state));
    sizes.set({ game }, status.bytes);
    if (status.lagSeconds !== null) lags.set({ game }, status.lagSeconds);
  }
  const reports = new Counter({
    name: 'comeback_reads_total',
    help: 'Reports that read raw rows: from the copy, from Postgres for want of one, or from Postgres after the copy declined.',
    labelNames: ['from'],
    registers: [registry],
  });
  for (const [from, count] of Object.entries(copy.counts)) reports.inc({ from }, count);
  return registry;
}

function gaugesIn(registry: Registry): (name: string, help: string, ...labelNames: string[]) => Gauge {
  return (name, help, ...labelNames) =>
    new Gauge({ name: `comeback_${name}`, help, labelNames, registers: [registry] });
}

/** These are the same on every server, and cover the workers too. */
async function databaseMetrics(db: Db): Promise<Registry> {
  const registry = new Registry();
  const gauge = gaugesIn(registry);
  const [jobs, waiting, lag] = [
    gauge(
      'jobs',
      'Jobs that are queued or running, and those that failed in the last hour.',
      'name',
      'status',
    ),
    gauge('job_wait_seconds', 'How long the oldest queued job has waited.', 'name'),
    gauge(
      'refresh_lag_seconds',
      'The time since the last refresh of a game that has changes waiting, and otherwise 0.',
      'game',
    ),
  ];
  for (const { name, status, count, oldestSeconds } of await readJobHealth(db)) {
    jobs.set({ name, status }, count);
    if (status === 'QUEUED') waiting.set({ name }, oldestSeconds);
  }
  for (const { slug, seconds } of await readRefreshLags(db)) lag.set({ game: slug }, seconds);
  return registry;
}
