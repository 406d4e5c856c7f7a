import fastifyStatic from '@fastify/static';
import type { FastifyInstance } from 'fastify';
import { builtFile } from '../built-file.js';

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
    reply.header('content-security-policy', POLICY).header('x-content-type-options', 'nosniff');
  });
  await app.register(fastifyStatic, { root: builtFile('web'), wildcard: false, redirect: true });
  app.get('/', (_request, reply) => reply.redirect(GRAPHIQL_PATH));
}
