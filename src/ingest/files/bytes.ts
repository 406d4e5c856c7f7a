import { createReadStream } from 'node:fs';
import { open } from 'node:fs/promises';
import { pipeline } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { codeOf, InputError, messageOf } from '../../errors.js';

const CHUNK_BYTES = 1 << 16;

/** Thrown when a file ends too soon. The rows before that point are valid, and are still loaded. */
export class TruncatedFileError extends InputError {
  constructor(detail: string) {
    super(`The file is truncated: ${detail}. Import a whole copy; the rows already loaded won't be doubled.`);
  }
}

/** Streams a file's content, unzipping it if it is gzip. `onProgress` gets the number of bytes read from disk so far. */
export async function* readBytes(path: string, onProgress?: (bytes: number) => void): AsyncGenerator<Buffer> {
  try {
    const zipped = (await leadingBytes(path, 2)).readUInt16BE() === 0x1f8b;
    const file = createReadStream(path, { highWaterMark: CHUNK_BYTES });
    const content = zipped ? pipeline(file, createGunzip({ chunkSize: CHUNK_BYTES }), () => undefined) : file;
    for await (const chunk of content) {
      onProgress?.(file.bytesRead);
      yield chunk as Buffer;
    }
  } catch (cause) {
    const code = codeOf(cause);
    if (code === 'Z_BUF_ERROR') throw new TruncatedFileError('its gzip data ends too soon');
    if (code === 'Z_DATA_ERROR')
      throw new InputError(`The gzip data is damaged: ${messageOf(cause)}.`, { cause });
    throw new InputError(`The file can't be read: ${messageOf(cause)}.`, { cause });
  }
}

/** Returns a file's first `count` bytes, padded with zeros if the file is shorter. */
export async function leadingBytes(path: string, count: number): Promise<Buffer> {
  const file = await open(path);
  try {
    return (await file.read(Buffer.alloc(count), 0, count, 0)).buffer;
  } finally {
    await file.close();
  }
}

/** Yields items, and stops quietly at a `TruncatedFileError`. It is for previews, since the full read reports that. */
export async function* untilTruncated<Item>(items: AsyncIterable<Item>): AsyncGenerator<Item> {
  try {
    yield* items;
  } catch (error) {
    if (!(error instanceof TruncatedFileError)) throw error;
  }
}
