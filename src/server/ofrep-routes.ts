import { hash } from 'node:crypto';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { bearerSecret, type Authenticate } from '../access/keys.js';
import { gameOfKey, hasScope } from '../access/principal.js';
import { ForbiddenError } from '../errors.js';
import { isObject } from '../ingest/files/parse-json.js';
import { Loaders } from '../resolvers/loaders.js';
import type { Services } from '../resolvers/services.js';
import { playerFlags } from './flags.js';
import { tryParseJson } from './try-parse-json.js';

const PATH = '/ofrep/v1/evaluate/flags';

type Request = FastifyRequest<{
  Params: { '*'?: string };
  Querystring: { game?: string | string[] };
  Body: string | undefined;
}>;

/**
 * Adds the routes of the OpenFeature Remote Evaluation Protocol (OFREP), which serve a player's segments, scores and
 * experiment variants as feature flags. A path that ends in a flag's key evaluates that flag, and the bare path all.
 */
export function ofrepRoutes(app: FastifyInstance, services: Services, authenticate: Authenticate): void {
  const gameIds = new WeakMap<FastifyRequest, number>();

  // Take the body as text, because the protocol defines its own error response for invalid JSON.
  app.removeAllContentTypeParsers();
  app.addContentTypeParser('*', { parseAs: 'string' }, (_request, body, done) => {
    done(null, body);
  });

  async function onRequest(request: Request): Promise<void> {
    const principal = await authenticate(
      bearerSecret(request.headers.authorization) ?? request.headers['x-api-key']?.toString(),
    );
    if (!hasScope(principal, 'LABELS')) throw new ForbiddenError('Flags need a key with the LABELS scope.');
    gameIds.set(
      request,
      (await gameOfKey(services.db, services.lookups, principal, request.query.game?.toString())).id,
    );
  }

  async function handler(request: Request, reply: FastifyReply): Promise<FastifyReply> {
    const key = request.params['*'];
    const fail = (status: number, errorCode: string, errorDetails: string): FastifyReply =>
      reply.status(status).send({ key, errorCode, errorDetails });
    const body = tryParseJson(request.body);
    if (!isObject(body)) return fail(400, 'PARSE_ERROR', 'The body is not a JSON object.');
    const playerId = isObject(body.context) ? body.context.targetingKey : undefined;
    if (typeof playerId !== 'string' || playerId === '')
      return fail(
        400,
        'TARGETING_KEY_MISSING',
        "The context needs the player's id, as text, in targetingKey.",
      );
    if (playerId.includes('\0')) return fail(400, 'INVALID_CONTEXT', 'An id may not hold U+0000.');

    const flags = await playerFlags(new Loaders(services), gameIds.get(request)!, playerId);
    if (key !== undefined) {
      const evaluate = flags.get(key);
      if (!evaluate)
        return fail(404, 'FLAG_NOT_FOUND', `The flags are: ${[...flags.keys()].join(', ') || 'none yet'}.`);
      const evaluation = await evaluate();
      return reply.status('errorCode' in evaluation ? 400 : 200).send(evaluation);
    }
    const all = {
      flags: (await Promise.all([...flags.values()].map((evaluate) => evaluate()))).filter(
        (evaluation) => 'value' in evaluation || 'errorCode' in evaluation,
      ),
    };
    const etag = `"${hash('sha256', JSON.stringify(all), 'base64url')}"`;
    reply.header('etag', etag).header('access-control-expose-headers', 'ETag');
    return request.headers['if-none-match']?.includes(etag) ? reply.status(304).send() : reply.send(all);
  }

  for (const url of [PATH, `${PATH}/*`]) app.route({ method: 'POST', url, onRequest, handler });
}
