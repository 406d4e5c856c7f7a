import { fastifyApolloHandler } from '@as-integrations/fastify';
import compress from '@fastify/compress';
import cors from '@fastify/cors';
import { fastify, type FastifyInstance, type FastifyRequest } from 'fastify';
import { createAuthenticator, bearerSecret, type Authenticate } from '../access/keys.js';
import type { Principal } from '../access/principal.js';
import { codeOf, NotFoundError } from '../errors.js';
import type { KafkaClient } from '../ingest/kafka/client.js';
import { createContext } from '../resolvers/context.js';
import type { Services } from '../resolvers/services.js';
import { isReachable } from '../store/database.js';
import { createApollo } from './apollo.js';
import { httpError } from './client-errors.js';
import { keepLongIntegers } from './long-integers.js';
import { Monitor, requestId } from './monitor.js';
import { ofrepRoutes } from './ofrep-routes.js';
import { GRAPHIQL_PATH, servePages } from './pages.js';
import { createQueryShapeChecker } from './query-shape.js';
import { sdkSettingsRoute } from './sdk-settings.js';
import { trackingRoutes } from './tracking-routes.js';
import { uploadRoute } from './upload-route.js';

const MAX_BODY_BYTES = 1 << 20;
const RETRY_AFTER_SECONDS = 2;

export interface AppOptions {
  adminKey: string;
  corsOrigins: string[];
  publicUrl: string | undefined;
  rateLimit: number | undefined;
}

/** Creates the HTTP app with all its routes: GraphQL, tracking, feature flags, uploads, web pages, health and metrics. */
export async function createApp(
  services: Services,
  options: AppOptions,
  kafka?: KafkaClient,
): Promise<FastifyInstance> {
  const app = fastify({ bodyLimit: MAX_BODY_BYTES, requestTimeout: 60_000, genReqId: requestId });
  const { corsOrigins } = options;
  const authenticate = createAuthenticator(services.db, services.lookups, options);
  const monitor = new Monitor(app, { db: services.db, copy: services.copy, kafka }, authenticate);

  app.setErrorHandler((error, request, reply) => {
    const { status, body } = httpError(error, request.routeOptions.bodyLimit);
    // A premature close is not a server error: it means that the client disconnected during a compressed response.
    if (status === 500 && codeOf(error) !== 'ERR_STREAM_PREMATURE_CLOSE')
      monitor.reportInternalError(request.id, error);
    if (status === 401) reply.header('www-authenticate', 'Bearer');
    if (status === 429 || status === 503) reply.header('retry-after', RETRY_AFTER_SECONDS);
    return reply.status(status).send(body);
  });
  app.setNotFoundHandler(() => {
    throw new NotFoundError('There is nothing here. The console is at /, and the API at /graphql.');
  });
  if (corsOrigins.length > 0) {
    await app.register(cors, {
      origin: corsOrigins.includes('*') ? '*' : corsOrigins,
      methods: ['GET', 'HEAD', 'POST', 'PUT'],
      exposedHeaders: ['Retry-After'],
      maxAge: 3600,
    });
  }
  // Requests are not decompressed here, because the tracking routes do that themselves, with a size limit. For
  // responses, the fastest gzip level already shrinks a report to a seventh of its size.
  await app.register(compress, {
    globalDecompression: false,
    encodings: ['gzip'],
    threshold: 2048,
    zlibOptions: { level: 1 },
  });

  app.get('/healthz', () => ({ status: 'ok' }));
  app.get('/readyz', async (_request, reply) =>
    (await isReachable(services.db)) ? { status: 'ok' } : reply.status(503).send({ status: 'unavailable' }),
  );
  await app.register(servePages);
  await app.register((scope) => serveGraphql(scope, services, authenticate, monitor));
  sdkSettingsRoute(app, options.publicUrl);
  for (const routes of [trackingRoutes, ofrepRoutes, uploadRoute]) {
    await app.register((scope, _options, done) => {
      routes(scope, services, authenticate);
      done();
    });
  }
  return app;
}

/** Adds the /graphql route. A browser that navigates to it is redirected to GraphiQL. */
async function serveGraphql(
  app: FastifyInstance,
  services: Services,
  authenticate: Authenticate,
  monitor: Monitor,
): Promise<void> {
  const apollo = createApollo(monitor);
  await apollo.start();
  app.addHook('onClose', () => apollo.stop());
  keepLongIntegers(app);

  const checkShape = createQueryShapeChecker();
  const principals = new WeakMap<FastifyRequest, Principal>();

  app.route({
    url: '/graphql',
    method: ['GET', 'POST'],
    // Authenticate before the body is read, so that a request without a valid key costs almost nothing.
    async onRequest(request, reply) {
      const isBrowsing =
        request.url === '/graphql' &&
        request.method === 'GET' &&
        request.headers.accept?.includes('text/html');
      if (isBrowsing) return reply.redirect(GRAPHIQL_PATH);
      principals.set(request, await authenticate(bearerSecret(request.headers.authorization)));
      return undefined;
    },
    preHandler(request, _reply, done) {
      const { query, variables } = ((request.method === 'POST' ? request.body : request.query) ??
        {}) as Record<string, unknown>;
      checkShape(query, variables);
      done();
    },
    handler: fastifyApolloHandler(apollo, {
      context: (request, reply) =>
        Promise.resolve(createContext(services, principals.get(request)!, request.id, reply.raw)),
    }),
  });
}
