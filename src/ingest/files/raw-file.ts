import { randomUUID } from 'node:crypto';
import { open, unlink, type FileHandle } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { InputError, messageOf } from '../../errors.js';

export const CHUNK_BYTES = 1 << 16;

/** An open file, which is read by position, so that any number of readers can share it. */
export class RawFile {
  private constructor(
    private readonly handle: FileHandle,
    public size: number,
  ) {}

  static async open(path: string): Promise<RawFile> {
    const handle = await open(path).catch(throwUnreadable);
    return new RawFile(handle, (await handle.stat()).size);
  }

  /** Creates a private, empty file. It has no name once it is open, so even a killed process leaves nothing behind. */
  static async temporary(): Promise<RawFile> {
    const path = join(tmpdir(), `comeback-${randomUUID()}`);
    const handle = await open(path, 'wx+', 0o600).catch(throwUnwritable);
    await unlink(path);
    return new RawFile(handle, 0);
  }

  get fd(): number {
    return this.handle.fd;
  }

  /** Returns the bytes from `start` up to `end`, or fewer if the file ends first. */
  async read(start: number, end: number): Promise<Buffer> {
    const length = Math.max(0, Math.min(end, this.size) - start);
    const { buffer, bytesRead } = await this.handle
      .read(Buffer.allocUnsafeSlow(length), 0, length, start)
      .catch(throwUnreadable);
    return buffer.subarray(0, bytesRead);
  }

  /** Streams a range of the file. `onProgress` gets the position that has been reached. */
  async *chunks(start = 0, end = this.size, onProgress?: (bytes: number) => void): AsyncGenerator<Buffer> {
    for (let at = start; at < end; at += CHUNK_BYTES) {
      const chunk = await this.read(at, Math.min(end, at + CHUNK_BYTES));
      if (chunk.length === 0) return;
      onProgress?.(at + chunk.length);
      yield chunk;
    }
  }

  async append(bytes: Uint8Array): Promise<void> {
    await this.handle.appendFile(bytes).catch(throwUnwritable);
    this.size += bytes.length;
  }

  close(): Promise<void> {
    return this.handle.close();
  }
}

export function throwUnreadable(cause: unknown, what = 'The file'): never {
  throw new InputError(`${what} can't be read: ${messageOf(cause)}.`, { cause });
}

function throwUnwritable(cause: unknown): never {
  throw new InputError(
    `A temporary file can't be written in ${tmpdir()}: ${messageOf(cause)}. Set TMPDIR to a folder with room for it.`,
    { cause },
  );
}
