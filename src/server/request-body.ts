import type { IncomingMessage } from 'node:http';
import { createGunzip } from 'node:zlib';
import { InputError, OverloadedError } from '../errors.js';

/** SDKs have sent 1.5 MB despite their own limit of 500 KB, and drop a batch that is refused. */
export const MAX_TRACKING_BYTES = 4 << 20;
const MAX_HELD_BYTES = 32 << 20;

/** Reads the bodies of tracking requests, and bounds the bytes of all that are still unanswered. */
export class BodyReader {
  private held = 0;

  /** The body, unzipped, counts against the bound until `work` ends. */
  async use<Result>(request: IncomingMessage, work: (body: Buffer) => Promise<Result>): Promise<Result> {
    let bytes = 0;
    try {
      const body = await read(request, (more) => {
        bytes += more;
        this.held += more;
        if (bytes > MAX_TRACKING_BYTES)
          return Object.assign(new Error('The body is too large.'), { statusCode: 413 });
        return this.held > MAX_HELD_BYTES ? new OverloadedError() : undefined;
      });
      return await work(body);
    } finally {
      this.held -= bytes;
    }
  }
}

function read(request: IncomingMessage, admit: (bytes: number) => Error | undefined): Promise<Buffer> {
  const encoding = request.headers['content-encoding']?.toLowerCase() ?? 'identity';
  if (encoding !== 'identity' && encoding !== 'gzip')
    throw new InputError(`The body may be compressed with gzip, not ${JSON.stringify(encoding)}.`);
  if (request.destroyed) throw new InputError('The request ended before its body did.');

  return new Promise((resolve, reject) => {
    const gunzip = encoding === 'gzip' ? request.pipe(createGunzip()) : undefined;
    const source = gunzip ?? request;
    const chunks: Buffer[] = [];

    function fail(error: Error): void {
      source.off('data', take);
      chunks.length = 0;
      gunzip?.destroy();
      // The rest is read and dropped. A client that is cut off while sending never sees the answer.
      request.unpipe().resume();
      reject(error);
    }
    function take(chunk: Buffer): void {
      const refusal = admit(chunk.length);
      if (refusal) fail(refusal);
      else chunks.push(chunk);
    }
    source.on('data', take).on('end', () => {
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
