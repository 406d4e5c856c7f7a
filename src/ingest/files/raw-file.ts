import { randomUUID } from 'node:crypto';
import { appendFileSync, closeSync, fstatSync, openSync, readSync, unlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { InputError, messageOf } from '../../errors.js';

export const CHUNK_BYTES = 1 << 16;

/**
 * An open file, which is read by position, so that any number of readers can share it. Its calls are synchronous: for
 * an archive of thousands of small files, the trips to Node's thread pool took five times as long as the calls.
 */
export class RawFile {
  private constructor(
    readonly fd: number,
    public size: number,
  ) {}

  static open(path: string): RawFile {
    const fd = reading(() => openSync(path, 'r'));
    return new RawFile(fd, fstatSync(fd).size);
  }

  /** Creates a private, empty file. It has no name once it is open, so even a killed process leaves nothing behind. */
  static temporary(): RawFile {
    const path = join(tmpdir(), `comeback-${randomUUID()}`);
    const fd = writing(() => openSync(path, 'wx+', 0o600));
    unlinkSync(path);
    return new RawFile(fd, 0);
  }

  /** Returns the bytes from `start` up to `end`, or fewer if the file ends first. They have their own `ArrayBuffer`. */
  read(start: number, end: number): Buffer<ArrayBuffer> {
    const buffer = Buffer.allocUnsafeSlow(Math.max(0, Math.min(end, this.size) - start));
    if (reading(() => readSync(this.fd, buffer, 0, buffer.length, start)) < buffer.length)
      throw new InputError('The file was changed while it was read. Import it again.');
    return buffer;
  }

  /** Streams a range of the file. `onProgress` gets the position that has been reached. */
  async *chunks(start = 0, end = this.size, onProgress?: (bytes: number) => void): AsyncGenerator<Buffer> {
    for (let at = start; at < Math.min(end, this.size); at += CHUNK_BYTES) {
      // Lets the database's connections and the timers run.
      if (at > start) await setImmediate();
      const chunk = this.read(at, Math.min(end, at + CHUNK_BYTES));
      onProgress?.(at + chunk.length);
      yield chunk;
    }
  }

  append(bytes: Uint8Array): void {
    writing(() => {
      appendFileSync(this.fd, bytes);
    });
    this.size += bytes.length;
  }

  /** A decoder that was stopped may still ask for one more chunk, so a closed file reads as empty. */
  close(): void {
    this.size = 0;
    closeSync(this.fd);
  }
}

export function throwUnreadable(cause: unknown, what = 'The file'): never {
  throw new InputError(`${what} can't be read: ${messageOf(cause)}.`, { cause });
}

function reading<Result>(call: () => Result): Result {
  try {
    return call();
  } catch (cause) {
    throwUnreadable(cause);
  }
}

function writing<Result>(call: () => Result): Result {
  try {
    return call();
  } catch (cause) {
    throw new InputError(
      `A temporary file can't be written in ${tmpdir()}: ${messageOf(cause)}. Set TMPDIR to a folder with room for it.`,
      { cause },
    );
  }
}
