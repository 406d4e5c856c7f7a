import { pipeline } from 'node:stream';
import { extract } from 'tar-stream';
import { InputError, messageOf } from '../../../errors.js';
import { readBytes, TruncatedFileError, type Content } from '../bytes.js';
import { memberName, type Archive, type Member, type OpenMember } from './archive.js';

const BLOCK_BYTES = 512;

/**
 * Lists a tar archive, which takes a pass over all of it. The checksum of a compressed one is at its very end, so this
 * pass also finds damage before any row is read. A truncated archive is reported by `read`, after its whole files.
 */
export async function openTar(content: Content): Promise<Archive> {
  const members: Member[] = [];
  let isTruncated = false;
  try {
    for await (const [member] of readTar(content)) members.push(member);
  } catch (error) {
    if (!(error instanceof TruncatedFileError) || members.length === 0) throw error;
    isTruncated = true;
  }
  return { members, isTruncated, read: () => readTar(content) };
}

async function* readTar(content: Content): AsyncGenerator<OpenMember> {
  let lastBlock: Buffer = Buffer.alloc(0);
  let truncation: TruncatedFileError | undefined;

  // An error in the input would discard the files that the parser has buffered, so truncation waits for the end.
  async function* input(): AsyncGenerator<Buffer> {
    try {
      for await (const chunk of readBytes(content)) {
        lastBlock = Buffer.concat([lastBlock, chunk.subarray(-BLOCK_BYTES)]).subarray(-BLOCK_BYTES);
        yield chunk;
      }
    } catch (error) {
      if (!(error instanceof TruncatedFileError)) throw error;
      truncation = error;
    }
  }

  const truncated = (): InputError => truncation ?? new TruncatedFileError('its tar archive ends too soon');
  function explain(cause: unknown): InputError {
    if (cause instanceof InputError) return cause;
    if (messageOf(cause) === 'Unexpected end of data') return truncated();
    return new InputError("The tar archive is damaged: a file's header can't be read. Import a sound copy.", {
      cause,
    });
  }

  // The option admits the oldest headers, which have no signature. The library's types lack it, and Node's streams.
  const parser = extract({ allowUnknownFormat: true } as Parameters<typeof extract>[0]);
  pipeline(input(), parser as unknown as NodeJS.WritableStream, () => undefined);
  try {
    for await (const entry of parser) {
      const { name, type, size } = entry.header;
      const chunks = (entry as AsyncIterable<Uint8Array>)[Symbol.asyncIterator]();
      const reading = { hasFailed: false };
      // This iterator has no `return`, so a reader that stops early doesn't destroy the parser.
      const next = (): Promise<IteratorResult<Uint8Array>> =>
        chunks.next().catch((cause: unknown) => {
          reading.hasFailed = true;
          throw explain(cause);
        });
      if (type !== 'directory' && !name.endsWith('/')) {
        const isFile = type === 'file' || type === 'contiguous-file';
        yield [
          { name: memberName(name), isFile, size, weight: size },
          { [Symbol.asyncIterator]: () => ({ next }) },
        ];
      }
      // The reader of the file has had the error already.
      if (reading.hasFailed) return;
      while (!(await next()).done);
    }
  } catch (cause) {
    throw explain(cause);
  }
  // A tar ends with blocks of zeros. Without them, it was cut between two files.
  if (truncation || lastBlock.some(Boolean)) throw truncated();
}
