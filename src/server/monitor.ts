import { randomUUID } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import type { FastifyInstance } from 'fastify';
import { collectDefaultMetrics, Counter, Gauge, Histogram, Registry } from 'prom-client';
import { bearerSecret, type Authenticate } from '../access/keys.js';
import { hasScope, requireEveryGame } from '../access/principal.js';
import { ForbiddenError } from '../errors.js';
import { log } from '../log.js';
import type { Db } from '../store/database.js';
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
  constructor(app: FastifyInstance, db: Db, authenticate: Authenticate) {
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
        .send(await Registry.merge([this.registry, await databaseMetrics(db)]).metrics());
    });
  }

  reportFault(requestId: string, error: unknown): void {
    this.faults.inc();
    log.error({ requestId, err: error }, 'A request failed.');
  }
}

/** These are the same on every server, and cover the workers too. */
async function databaseMetrics(db: Db): Promise<Registry> {
  const registry = new Registry();
  const gauge = (name: string, help: string, ...labelNames: string[]): Gauge =>
    new Gauge({ name: `comeback_${name}`, help, labelNames, registers: [registry] });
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
