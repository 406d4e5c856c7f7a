import type { IncomingMessage } from 'node:http';
import { createGunzip } from 'node:zlib';
import { InputError, OverloadedError } from '../errors.js';

/** The size limit of one body. SDKs have sent 1.5 MB despite their own 500 KB limit, and they drop a refused batch. */
export const MAX_TRACKING_BYTES = 4 << 20;
/** The limit on the total size of the bodies of all tracking requests in progress. */
const MAX_BYTES_IN_FLIGHT = 32 << 20;

/** Reads the bodies of tracking requests, and limits the memory that all unanswered requests hold together. */
export class BodyReader {
  private bytesInFlight = 0;

  /** Reads a request's body and passes it to `work`. Its decompressed size counts against the limit until that ends. */
  async withBody<Result>(request: IncomingMessage, work: (body: Buffer) => Promise<Result>): Promise<Result> {
    let bytes = 0;
    try {
      const body = await readBody(request, (chunkBytes) => {
        bytes += chunkBytes;
        this.bytesInFlight += chunkBytes;
        if (bytes > MAX_TRACKING_BYTES)
          return Object.assign(new Error('The body is too large.'), { statusCode: 413 });
        return this.bytesInFlight > MAX_BYTES_IN_FLIGHT ? new OverloadedError() : undefined;
      });
      return await work(body);
    } finally {
      this.bytesInFlight -= bytes;
    }
  }
}

/** Buffers a body, decompressing it if gzipped. `countBytes` gets each chunk's size, and returns an error to abort. */
function readBody(
  request: IncomingMessage,
  countBytes: (bytes: number) => Error | undefined,
): Promise<Buffer> {
  const encoding = request.headers['content-encoding']?.toLowerCase() ?? 'identity';
  if (encoding !== 'identity' && encoding !== 'gzip')
    throw new InputError(`The body may be compressed with gzip, not ${JSON.stringify(encoding)}.`);
  if (request.destroyed) throw new InputError('The request ended before its body did.');

  return new Promise((resolve, reject) => {
    const gunzip = encoding === 'gzip' ? request.pipe(createGunzip()) : undefined;
    const source = gunzip ?? request;
    const chunks: Buffer[] = [];

    function fail(error: Error): void {
      source.off('data', onChunk);
      chunks.length = 0;
      gunzip?.destroy();
      // Read and discard the rest of the body, because a client that is cut off while sending never sees the response.
      request.unpipe().resume();
      reject(error);
    }
    function onChunk(chunk: Buffer): void {
      const limitError = countBytes(chunk.length);
      if (limitError) fail(limitError);
      else chunks.push(chunk);
    }
    source.on('data', onChunk).on('end', () => {
      resolve(Buffer.concat(chunks.splice(0)));
    });
    gunzip?.on('error', (cause) => {
      fail(new InputError(`The body is not valid gzip: ${cause.message}.`, { cause }));
    });
    request.on('error', (cause) => {
      fail(new InputError('The request ended before its body did.', { cause }));
    });
  });
}
