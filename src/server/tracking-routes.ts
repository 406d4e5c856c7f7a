import type { FastifyInstance, FastifyRequest } from 'fastify';
import { bearerSecret, type Authenticate } from '../access/keys.js';
import { createTrackingAuthoriser } from '../access/tracking-authoriser.js';
import type { Properties } from '../entities/json.js';
import { InputError, UnauthenticatedError } from '../errors.js';
import { isObject, MAX_BATCH_DEPTH, parseJson } from '../ingest/files/parse-json.js';
import { RecordError } from '../ingest/records.js';
import { MESSAGE_TYPES } from '../ingest/tracking/segment.js';
import type { Services } from '../resolvers/services.js';
import { BodyReader, MAX_TRACKING_BYTES } from './request-body.js';

type Request = FastifyRequest<{ Querystring: { game?: string | string[] } }>;

/** Adds the routes of Segment's HTTP tracking API (/v1/track, /v1/batch and so on), so that its SDKs can send here. */
export function trackingRoutes(
  app: FastifyInstance,
  { db, lookups, tracker }: Services,
  authenticate: Authenticate,
): void {
  const authorise = createTrackingAuthoriser(db, lookups, authenticate);
  const bodies = new BodyReader();

  // Accept any content type, since browsers send JSON as text/plain to avoid a CORS preflight. The handler reads it.
  app.removeAllContentTypeParsers();
  app.addContentTypeParser('*', (_request, _payload, done) => {
    done(null);
  });

  /** Makes the handler for single messages of one type, or for batches if `type` is undefined. */
  const handler = (type: string | undefined) => async (request: Request) => {
    const slug = request.query.game?.toString();
    const secret = secretFromHeader(request.headers.authorization);
    // A key in the header is checked first, so that a bad one is refused before the body is read.
    const headerGame = secret === undefined ? undefined : await authorise(secret, slug);

    return bodies.withBody(request.raw, async (bytes) => {
      const body = parseBody(bytes);
      const game = headerGame ?? (await authorise(requireWriteKey(body), slug));
      const skew = { sentAt: body.sentAt };
      if (type !== undefined)
        return { success: true, ...(await tracker.track(game, [body], { type, skew })) };
      if (!Array.isArray(body.batch))
        throw new InputError('The body needs a list of messages under "batch".');
      return { success: true, ...(await tracker.track(game, body.batch, { skew, context: body.context })) };
    });
  };

  // Segment's browser and mobile SDKs shorten a route to its first letter.
  const routes = [
    ...MESSAGE_TYPES.map((type) => [type, [type, type.charAt(0)]] as const),
    [undefined, ['batch', 'b', 'import']] as const,
  ];
  for (const [type, paths] of routes) {
    for (const path of paths) {
      // The HTTP client in Segment's Unity sample uploads with PUT.
      const method = ['POST', 'PUT'];
      app.route({ method, url: `/v1/${path}`, bodyLimit: MAX_TRACKING_BYTES, handler: handler(type) });
    }
  }
}

/** Extracts the key from an Authorization header: a bearer token, or the user name of Basic authentication. */
function secretFromHeader(header: string | undefined): string | undefined {
  const basic = /^Basic +(\S+)$/i.exec(header ?? '')?.[1];
  return basic === undefined
    ? bearerSecret(header)
    : Buffer.from(basic, 'base64')
        .toString()
        .replace(/:[^:]*$/, '') || undefined;
}

function requireWriteKey({ writeKey }: Properties): string {
  if (typeof writeKey === 'string') return writeKey;
  throw new UnauthenticatedError(
    'Send an INGEST key as "writeKey" in the body, or as the user name of Basic authentication.',
  );
}

function parseBody(bytes: Buffer): Properties {
  try {
    const body = parseJson(bytes.toString().replace(/^\uFEFF/, ''), MAX_BATCH_DEPTH);
    if (isObject(body)) return body;
  } catch (cause) {
    throw cause instanceof RecordError ? new InputError(cause.message, { cause }) : cause;
  }
  throw new InputError('The body is not a JSON object.');
}
