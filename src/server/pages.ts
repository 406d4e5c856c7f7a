import fastifyStatic from '@fastify/static';
import type { FastifyInstance } from 'fastify';
import { builtFile } from '../built-file.js';

export const GRAPHIQL_PATH = '/graphiql/';

/** The Content Security Policy directives that the console and GraphiQL share. */
const BASE_POLICY = [
  "default-src 'none'",
  "script-src 'self'",
  "connect-src 'self'",
  "img-src 'self' data:",
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
];
/** The console's policy. It requires trusted types and allows none, so no string can be injected as HTML. */
const CONSOLE_POLICY = [
  ...BASE_POLICY,
  "style-src 'self'",
  "require-trusted-types-for 'script'",
  "trusted-types 'none'",
].join('; ');
/** GraphiQL's policy is looser, because its editor sets inline styles and its style sheet embeds its fonts. */
const GRAPHIQL_POLICY = [...BASE_POLICY, "style-src 'self' 'unsafe-inline'", 'font-src data:'].join('; ');

/** Serves the static files of the web console and GraphiQL. They hold no data, so they need no API key. */
export async function servePages(app: FastifyInstance): Promise<void> {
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
