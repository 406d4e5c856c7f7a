import { fileURLToPath } from 'node:url';
import fastifyStatic from '@fastify/static';
import type { FastifyInstance } from 'fastify';

/** The build's `dist/web`, whether this file runs from `dist/src` or, in tests, from `src`. */
const WEB_ROOT = fileURLToPath(
  new URL(import.meta.url.endsWith('.ts') ? '../../dist/web' : '../../web', import.meta.url),
);

export const GRAPHIQL_PATH = '/graphiql/';

const POLICY = [
  "default-src 'self'",
  // The editor sets styles on its elements, and its fonts are inside its style sheet.
  "style-src 'self' 'unsafe-inline'",
  "font-src 'self' data:",
  "img-src 'self' data:",
  "frame-ancestors 'none'",
].join('; ');

/** The static pages. They hold no data, so they need no key. */
export async function pages(app: FastifyInstance): Promise<void> {
  app.addHook('onSend', async (_request, reply) => {
    reply.header('content-security-policy', POLICY);
  });
  await app.register(fastifyStatic, { root: WEB_ROOT, wildcard: false, redirect: true });
  app.get('/', (_request, reply) => reply.redirect(GRAPHIQL_PATH));
}
