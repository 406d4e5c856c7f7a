import type { IncomingMessage } from 'node:http';
import type { FastifyInstance } from 'fastify';
import { bearerSecret, type Authenticate } from '../access/keys.js';
import { hasScope } from '../access/principal.js';
import { ForbiddenError, InputError } from '../errors.js';
import type { Services } from '../resolvers/services.js';
import { requireUpload, writeUpload } from '../store/imports/uploads.js';

interface Route {
  Params: { id: string };
  Querystring: { offset?: string | string[] };
}

/** Adds the route that takes an upload's bytes: the whole file, or the part of it that begins at `?offset=`. */
export function uploadRoute(app: FastifyInstance, { db }: Services, authenticate: Authenticate): void {
  // The handler streams the body, whatever its content type.
  app.removeAllContentTypeParsers();
  app.addContentTypeParser('*', (_request, _payload, done) => {
    done(null);
  });

  app.put<Route>('/uploads/:id', async ({ headers, params, query, raw }) => {
    try {
      const principal = await authenticate(bearerSecret(headers.authorization));
      if (!hasScope(principal, 'ADMIN')) throw new ForbiddenError('Uploads need a key with the ADMIN scope.');
      const offset = query.offset?.toString() ?? '0';
      if (!/^\d{1,15}$/.test(offset))
        throw new InputError(`offset is a number of bytes, but is ${JSON.stringify(offset)}.`);
      if (
        (headers['content-encoding'] ?? 'identity') !== 'identity' ||
        /^multipart\//i.test(headers['content-type'] ?? '')
      )
        throw new InputError(
          "Send the file's own bytes as the body, without a form or a Content-Encoding. The file itself may be compressed.",
        );
      const upload = await requireUpload(db, principal.gameId, params.id);
      return { receivedBytes: await writeUpload(db, upload, Number(offset), bodyOf(raw)) };
    } finally {
      // Discards what is left of a refused body, because a client that is cut off while sending never sees the response.
      raw.resume();
    }
  });
}

async function* bodyOf(request: IncomingMessage): AsyncGenerator<Buffer> {
  try {
    yield* request.iterator({ destroyOnReturn: false }) as AsyncIterable<Buffer>;
  } catch (cause) {
    throw new InputError('The request ended before its body did.', { cause });
  }
}
