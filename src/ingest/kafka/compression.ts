import { compressors, decompressLz4Raw, decompressZstd } from 'hyparquet-compressors';

/** Java clients begin Snappy data with this magic and two 4-byte version numbers. Other clients send one bare block. */
const SNAPPY_MAGIC = Buffer.from('\x82SNAPPY\0', 'latin1');
const SNAPPY_HEADER_BYTES = 16;

/** The first two are bits of an LZ4 frame's flag byte. The third is the top bit of a block's 4-byte size. */
const LZ4_HAS_CONTENT_SIZE = 0x08;
const LZ4_HAS_BLOCK_CHECKSUMS = 0x10;
const LZ4_IS_UNCOMPRESSED = 0x80000000;

export function fromZstd(bytes: Buffer): Buffer {
  return Buffer.from(decompressZstd(bytes));
}

/** Decompresses one bare Snappy block, or Java's framing: a header, then blocks that each follow a 4-byte size. */
export function fromSnappy(bytes: Buffer): Buffer {
  if (!bytes.subarray(0, SNAPPY_MAGIC.length).equals(SNAPPY_MAGIC)) return Buffer.from(snappyBlock(bytes));
  const blocks: Uint8Array[] = [];
  for (let at = SNAPPY_HEADER_BYTES; at < bytes.length;) {
    const end = at + 4 + bytes.readUInt32BE(at);
    blocks.push(snappyBlock(bytes.subarray(at + 4, end)));
    at = end;
  }
  return Buffer.concat(blocks);
}

/** Decompresses one Snappy block, which begins with its uncompressed length as a varint (seven bits to a byte). */
function snappyBlock(block: Buffer): Uint8Array {
  const digits = block.subarray(0, block.findIndex((byte) => byte < 0x80) + 1);
  return compressors.SNAPPY!(
    block,
    digits.reduceRight((length, byte) => length * 0x80 + (byte & 0x7f), 0),
  );
}

/**
 * Decompresses an LZ4 frame: a header of 7 bytes (15 with a content size), then blocks that each follow a 4-byte size,
 * until a size of 0. Kafka allows only blocks that are independent of each other.
 */
export function fromLz4(frame: Buffer): Buffer {
  const flags = frame.readUInt8(4);
  const blocks: Uint8Array[] = [];
  for (let at = flags & LZ4_HAS_CONTENT_SIZE ? 15 : 7, header; (header = frame.readUInt32LE(at)) > 0;) {
    const block = frame.subarray(at + 4, at + 4 + (header % LZ4_IS_UNCOMPRESSED));
    blocks.push(header >= LZ4_IS_UNCOMPRESSED ? block : decompressLz4Raw(block, lz4Length(block)));
    at += 4 + block.length + (flags & LZ4_HAS_BLOCK_CHECKSUMS ? 4 : 0);
  }
  return Buffer.concat(blocks);
}

/** Computes an LZ4 block's uncompressed length, which the decoder needs, by adding up its literals and matches. */
function lz4Length(block: Buffer): number {
  let [at, length] = [0, 0];
  /** Completes a 4-bit length. If it is 15, the following bytes are added to it, through the first that isn't 255. */
  function readFullLength(count: number): number {
    for (let more = count === 15; more; more = block[at++] === 255) count += block.readUInt8(at);
    return count;
  }
  while (at < block.length) {
    const token = block[at++]!;
    const literals = readFullLength(token >> 4);
    at += literals + 2;
    length += literals + (at <= block.length ? 4 + readFullLength(token & 15) : 0);
  }
  return length;
}
