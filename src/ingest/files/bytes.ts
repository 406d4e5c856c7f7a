import { pipeline, type Transform } from 'node:stream';
import { createBrotliDecompress, createGunzip } from 'node:zlib';
import { codeOf, InputError, messageOf } from '../../errors.js';
import { CHUNK_BYTES, type RawFile } from './raw-file.js';
import { compressionOf, SIGNATURE_BYTES, type Compression } from './signatures.js';
import type { UnpackLimit } from './unpack-limit.js';
import { readZstd } from './zstd.js';

/** Thrown when a file ends too soon. The rows before that point are valid, and are still loaded. */
export class TruncatedFileError extends InputError {
  constructor(detail: string) {
    super(`The file is truncated: ${detail}. Import a whole copy; the rows already loaded won't be doubled.`);
  }
}

/** A file, and what is needed to stream its content. */
export interface Content {
  file: RawFile;
  compression: Compression | undefined;
  limit: UnpackLimit;
}

/** Detects a file's compression. `name` matters only for Brotli, which has no signature. */
export function contentOf(file: RawFile, name: string, limit: UnpackLimit): Content {
  const firstBytes = file.read(0, SIGNATURE_BYTES).toString('latin1');
  return { file, compression: compressionOf(firstBytes, name), limit };
}

/** Streams a file's content, decompressed. `onProgress` gets the number of bytes read from disk so far. */
export async function* readBytes(
  { file, compression, limit }: Content,
  onProgress?: (bytes: number) => void,
): AsyncGenerator<Buffer> {
  if (compression === undefined) {
    yield* file.chunks(0, file.size, onProgress);
    return;
  }
  let bytes = 0;
  for await (const chunk of decompress(file, compression, onProgress)) {
    limit.check((bytes += chunk.length));
    yield chunk;
  }
}

async function* decompress(
  file: RawFile,
  compression: Compression,
  onProgress?: (bytes: number) => void,
): AsyncGenerator<Buffer> {
  const truncated = (): InputError => new TruncatedFileError(`its ${compression} data ends too soon`);
  if (compression === 'Zstandard') {
    const isComplete = yield* readZstd(file, onProgress);
    if (isComplete) return;
    throw truncated();
  }
  const decoder = (compression === 'gzip' ? createGunzip : createBrotliDecompress)({
    chunkSize: CHUNK_BYTES,
  });
  yield* decode(file.chunks(0, file.size, onProgress), decoder, (cause) =>
    codeOf(cause) === 'Z_BUF_ERROR'
      ? truncated()
      : new InputError(`The ${compression} data is damaged: ${messageOf(cause)}.`, { cause }),
  );
  // Brotli's decoder stops without an error at the end of the first stream.
  if (compression === 'Brotli' && decoder.bytesWritten < file.size) {
    throw new InputError(
      "The Brotli data ends before the file does. It is damaged, or several files were joined, which Brotli doesn't allow.",
    );
  }
}

/** Passes bytes through one of zlib's decoders. `explain` words the decoder's errors for the user. */
export async function* decode(
  stored: AsyncIterable<Buffer>,
  decoder: Transform,
  explain: (cause: unknown) => InputError,
): AsyncGenerator<Buffer> {
  try {
    yield* pipeline(stored, decoder, () => undefined) as AsyncIterable<Buffer>;
  } catch (cause) {
    throw cause instanceof InputError ? cause : explain(cause);
  }
}

/** Returns as much of the start of a file's content as shows its format, as Latin-1. */
export async function firstBytesOf(content: Content): Promise<string> {
  let firstBytes = '';
  for await (const chunk of untilTruncated(readBytes(content))) {
    firstBytes += chunk.toString('latin1', 0, SIGNATURE_BYTES - firstBytes.length);
    if (firstBytes.length === SIGNATURE_BYTES) break;
  }
  return firstBytes;
}

/** Yields items, and stops quietly at a `TruncatedFileError`. It is for previews, since the full read reports that. */
export async function* untilTruncated<Item>(items: AsyncIterable<Item>): AsyncGenerator<Item> {
  try {
    yield* items;
  } catch (error) {
    if (!(error instanceof TruncatedFileError)) throw error;
  }
}
