import type { RawFile } from '../raw-file.js';
import { damagedWorkbook, readElements, richText } from './xml.js';

const STRINGS_PER_BLOCK = 32;
const MAX_CACHED_BYTES = 8 << 20;

/**
 * A workbook's table of strings, to which cells refer by number. It has every distinct text of the workbook, such as
 * each event's id, so it is kept in a temporary file, in blocks, of which only some are in memory.
 */
export class SharedStrings {
  /** Where each block begins in the file, and then where the last one ends. */
  private readonly offsets = [0];
  private readonly cache = new Map<number, string[]>();
  private cachedBytes = 0;

  constructor(private readonly file: RawFile) {}

  async load(xml: AsyncIterable<Buffer>): Promise<void> {
    const pending: string[] = [];
    for await (const strings of readElements(xml, 'si')) {
      for (const string of strings) pending.push(richText(string));
      this.write(pending.splice(0, pending.length - (pending.length % STRINGS_PER_BLOCK)));
    }
    this.write(pending);
  }

  private write(strings: string[]): void {
    const blocks: Buffer[] = [];
    for (let start = 0; start < strings.length; start += STRINGS_PER_BLOCK) {
      const block = Buffer.from(JSON.stringify(strings.slice(start, start + STRINGS_PER_BLOCK)));
      blocks.push(block);
      this.offsets.push(this.offsets.at(-1)! + block.length);
    }
    this.file.append(Buffer.concat(blocks));
  }

  get(index: number): string {
    const blockIndex = Math.floor(index / STRINGS_PER_BLOCK);
    const string = (this.cache.get(blockIndex) ?? this.readBlock(blockIndex))[index % STRINGS_PER_BLOCK];
    if (string === undefined) throw damagedWorkbook('a cell refers to text that is missing');
    return string;
  }

  private readBlock(blockIndex: number): string[] {
    const [start, end] = [this.offsets[blockIndex], this.offsets[blockIndex + 1]];
    if (start === undefined || end === undefined) return [];
    const bytes = this.file.read(start, end);
    if ((this.cachedBytes += bytes.length) > MAX_CACHED_BYTES) {
      this.cache.clear();
      this.cachedBytes = bytes.length;
    }
    const block = JSON.parse(bytes.toString()) as string[];
    this.cache.set(blockIndex, block);
    return block;
  }
}
