import { randomUUID } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import type { FastifyInstance } from 'fastify';
import { collectDefaultMetrics, Counter, Histogram, Registry } from 'prom-client';
import { bearerSecret, hashSecret, type Authenticate } from '../access/keys.js';
import { createOutageFallback } from '../access/outage-fallback.js';
import { hasScope, requireAccessToAllGames, type Principal } from '../access/principal.js';
import { ForbiddenError } from '../errors.js';
import { log } from '../log.js';
import { readGauges, type GaugeSources } from './gauges.js';

const LATENCY_BUCKETS_SECONDS = [0.001, 0.005, 0.025, 0.1, 0.25, 1, 5, 30];

/** Returns a request's id: a proxy's X-Request-Id if valid, so that both logs use the same id, or else a new UUID. */
export function requestId({ headers }: IncomingMessage): string {
  const given = headers['x-request-id'];
  return typeof given === 'string' && /^[\w.:-]{1,100}$/.test(given) ? given : randomUUID();
}

/** Logs and times a server's requests, and serves its Prometheus metrics at /metrics. */
export class Monitor {
  private readonly registry = new Registry();
  private readonly requests = new Histogram({
    name: 'comeback_request_seconds',
    help: 'The time to answer a request.',
    labelNames: ['route', 'status'],
    buckets: LATENCY_BUCKETS_SECONDS,
    registers: [this.registry],
  });
  private readonly internalErrors = new Counter({
    name: 'comeback_internal_errors_total',
    help: 'Unexpected errors in the server. Each one is in the log.',
    registers: [this.registry],
  });

  /** Create the monitor before adding any route, so that its hooks apply to all of them. */
  constructor(app: FastifyInstance, sources: GaugeSources, authenticate: Authenticate) {
    collectDefaultMetrics({ register: this.registry });
    app.addHook('onRequest', (request, reply, done) => {
      reply.header('x-request-id', request.id);
      done();
    });
    app.addHook(
      'onResponse',
      ({ id, method, routeOptions }, { statusCode: status, elapsedTime: ms }, done) => {
        // Record the route pattern rather than the URL, which may hold a query's variables.
        const route = routeOptions.url ?? 'none';
        this.requests.observe({ route, status }, ms / 1000);
        log.info({ requestId: id, method, route, status, ms }, 'A request was answered.');
        done();
      },
    );
    const withFallback = createOutageFallback<Principal>();
    app.get('/metrics', async (request, reply) => {
      const secret = bearerSecret(request.headers.authorization);
      const principal = await withFallback(hashSecret(secret ?? ''), authenticate(secret));
      if (!hasScope(principal, 'READ')) throw new ForbiddenError('Metrics need a key with the READ scope.');
      requireAccessToAllGames(principal, "read the server's metrics");
      const registry = Registry.merge([this.registry, ...(await readGauges(sources))]);
      return reply.type(registry.contentType).send(await registry.metrics());
    });
  }

  /** Counts and logs an unexpected error in a request. */
  reportInternalError(requestId: string, error: unknown): void {
    this.internalErrors.inc();
    log.error({ requestId, err: error }, 'A request failed.');
  }
}
