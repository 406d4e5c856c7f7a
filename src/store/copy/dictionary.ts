/** Hashes some bytes to 32 bits. It is FNV-1a with an extra shift that mixes the high bits back into the low ones. */
function hashBytes(bytes: Uint8Array, start: number, end: number, seed: number, multiplier: number): number {
  let hash = seed;
  for (let at = start; at < end; at++) {
    hash = Math.imul(hash ^ bytes[at]!, multiplier);
    hash ^= hash >>> 15;
  }
  return hash;
}

/** The high 32 bits of the 64-bit hash of an event's id, which identifies the event within its player. */
export function highHash(bytes: Uint8Array, start: number, end: number): number {
  return hashBytes(bytes, start, end, 0x2545f491, 0x85ebca6b);
}

/** The low 32 bits of the same hash as `highHash`. `Dictionary` also uses it for its hash table. */
export function lowHash(bytes: Uint8Array, start: number, end: number): number {
  return hashBytes(bytes, start, end, 0x6c8e9cf5, 0xcc9e2d51);
}

/**
 * Dictionary encoding: gives each distinct string an integer code, counting from 0. It works on bytes, so that no
 * JavaScript string is made for each row. It keeps millions of player ids outside the JavaScript heap, with an overhead
 * of about 16 bytes each.
 */
export class Dictionary {
  size = 0;
  /** The bytes of all the strings, end to end, in order of code. */
  private texts = Buffer.alloc(256);
  /** The offset in `texts` at which each code's string starts, followed by the offset at which the last one ends. */
  private starts = new Uint32Array(17);
  /** A hash table with open addressing, at most half full. A slot holds a code plus 1, or 0 if it is empty. */
  private slots = new Int32Array(32);
  /** The code that was returned last. It is tried first, since one player's rows often come together. */
  private lastCode = -1;

  /** Returns a string's code, or -1 if it is not in the dictionary. */
  find(bytes: Uint8Array, start = 0, end = bytes.length): number {
    return this.slots[this.slotOf(bytes, start, end)]! - 1;
  }

  /** Returns a string's code, adding the string if it is new. */
  codeOf(bytes: Uint8Array, start = 0, end = bytes.length): number {
    if (this.lastCode >= 0 && this.textEquals(this.lastCode, bytes, start, end)) return this.lastCode;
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

  /** Returns the slot that holds a string's code, or else the empty slot where it belongs. */
  private slotOf(bytes: Uint8Array, start: number, end: number): number {
    const { slots } = this;
    let slot = lowHash(bytes, start, end) & (slots.length - 1);
    while (slots[slot] !== 0 && !this.textEquals(slots[slot]! - 1, bytes, start, end))
      slot = (slot + 1) & (slots.length - 1);
    return slot;
  }

  private textEquals(code: number, bytes: Uint8Array, start: number, end: number): boolean {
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
