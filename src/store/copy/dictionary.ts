/** A 32-bit hash of some bytes: FNV-1a's steps, with a shift that carries high bits down again. */
function hashBytes(bytes: Uint8Array, start: number, end: number, seed: number, multiplier: number): number {
  let hash = seed;
  for (let at = start; at < end; at++) {
    hash = Math.imul(hash ^ bytes[at]!, multiplier);
    hash ^= hash >>> 15;
  }
  return hash;
}

/** The two halves of the 64-bit hash by which a player's events are told apart. */
export function highHash(bytes: Uint8Array, start: number, end: number): number {
  return hashBytes(bytes, start, end, 0x2545f491, 0x85ebca6b);
}

export function lowHash(bytes: Uint8Array, start: number, end: number): number {
  return hashBytes(bytes, start, end, 0x6c8e9cf5, 0xcc9e2d51);
}

/**
 * Gives each distinct text a code, from 0 up. It takes bytes, so no string is made for a row, and it keeps millions of
 * players outside the JavaScript heap, in about 16 bytes beside each id.
 */
export class Dictionary {
  size = 0;
  private texts = Buffer.alloc(256);
  /** Where each code's text starts, and then where the last one ends. */
  private starts = new Uint32Array(17);
  /** A hash table with open addressing, at most half full. A slot has a code plus 1, or 0. */
  private slots = new Int32Array(32);
  /** Rows often come a player at a time. */
  private lastCode = -1;

  /** -1 for a text that has none. */
  find(bytes: Uint8Array, start = 0, end = bytes.length): number {
    return this.slots[this.slotOf(bytes, start, end)]! - 1;
  }

  /** Adds a text that is new. */
  codeOf(bytes: Uint8Array, start = 0, end = bytes.length): number {
    if (this.lastCode >= 0 && this.isText(this.lastCode, bytes, start, end)) return this.lastCode;
    if (2 * this.size === this.slots.length) this.grow();
    const slot = this.slotOf(bytes, start, end);
    if (this.slots[slot] === 0) {
      const at = this.starts[this.size]!;
      if (at + end - start > this.texts.length)
        this.texts = Buffer.concat([this.texts], 2 * (at + end - start));
      for (let from = start, to = at; from < end;) this.texts[to++] = bytes[from++]!;
      this.starts[++this.size] = at + end - start;
      this.slots[slot] = this.size;
    }
    return (this.lastCode = this.slots[slot]! - 1);
  }

  bytesOf(code: number): Buffer {
    return this.texts.subarray(this.starts[code], this.starts[code + 1]);
  }

  private slotOf(bytes: Uint8Array, start: number, end: number): number {
    const { slots } = this;
    let slot = lowHash(bytes, start, end) & (slots.length - 1);
    while (slots[slot] !== 0 && !this.isText(slots[slot]! - 1, bytes, start, end))
      slot = (slot + 1) & (slots.length - 1);
    return slot;
  }

  private isText(code: number, bytes: Uint8Array, start: number, end: number): boolean {
    const { texts, starts } = this;
    let at = starts[code]!;
    if (starts[code + 1]! - at !== end - start) return false;
    for (let from = start; from < end;) if (texts[at++] !== bytes[from++]) return false;
    return true;
  }

  private grow(): void {
    const starts = new Uint32Array(2 * this.size + 1);
    starts.set(this.starts);
    [this.starts, this.slots] = [starts, new Int32Array(4 * this.size)];
    for (let code = 0; code < this.size; code++)
      this.slots[this.slotOf(this.texts, starts[code]!, starts[code + 1]!)] = code + 1;
  }
}
