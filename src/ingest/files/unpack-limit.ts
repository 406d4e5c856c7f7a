import { InputError } from '../../errors.js';

const GB = 2 ** 30;
/** Events in JSON shrink some 10 to 50 times, while a zip of one repeated byte shrinks 1,000 times. */
const DEFAULT_MAX_RATIO = 200;
/** A file may unpack to this much by default, however small it is. */
const DEFAULT_MIN_BYTES = 4 * GB;

/** Ends the reading of a whole archive, where other errors cost only one of its files. */
export class UnpackLimitError extends InputError {}

/** Counts what one listed file unpacks to, at every level of nesting. */
export class UnpackLimit {
  private readonly maxBytes: number;
  private used = 0;

  constructor(packedBytes: number, maxBytes?: number) {
    this.maxBytes = maxBytes ?? Math.max(DEFAULT_MIN_BYTES, DEFAULT_MAX_RATIO * packedBytes);
  }

  /** Throws if `bytes` exceeds the limit. */
  check(bytes: number): void {
    if (bytes <= this.maxBytes) return;
    throw new UnpackLimitError(
      `The file unpacks to more than ${Number((this.maxBytes / GB).toPrecision(3))} GB. If you trust it, raise COMEBACK_MAX_UNPACKED_GB.`,
    );
  }

  add(bytes: number): void {
    this.check((this.used += bytes));
  }

  async *counting(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
    for await (const chunk of chunks) {
      this.add(chunk.length);
      yield chunk;
    }
  }
}
