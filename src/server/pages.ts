import fastifyStatic from '@fastify/static';
import type { FastifyInstance } from 'fastify';
import { builtFile } from '../built-file.js';

export const GRAPHIQL_PATH = '/graphiql/';

const POLICY = [
  "default-src 'none'",
  "script-src 'self'",
  "connect-src 'self'",
  "img-src 'self' data:",
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
];
/** With trusted types required and none allowed, no text can become markup. */
const CONSOLE_POLICY = [
  ...POLICY,
  "style-src 'self'",
  "require-trusted-types-for 'script'",
  "trusted-types 'none'",
].join('; ');
/** The editor sets styles on its elements, and its fonts are inside its style sheet. */
const GRAPHIQL_POLICY = [...POLICY, "style-src 'self' 'unsafe-inline'", 'font-src data:'].join('; ');

/** The console and GraphiQL. They hold no data, so they need no key. */
export async function pages(app: FastifyInstance): Promise<void> {
  app.addHook('onSend', async (request, reply) => {
    reply
      .header(
        'content-security-policy',
        request.url.startsWith(GRAPHIQL_PATH) ? GRAPHIQL_POLICY : CONSOLE_POLICY,
      )
      .header('x-content-type-options', 'nosniff');
  });
  await app.register(fastifyStatic, { root: builtFile('web'), wildcard: false });
  app.get('/graphiql', (_request, reply) => reply.redirect(GRAPHIQL_PATH));
}
