/** A range of offsets or days, with both ends included. */
export interface Span {
  from: number;
  to: number;
}

const BITS = 32;

/**
 * Up to 32 windows of offsets, a bit each. Every kind of retention asks whether a player was active in a window:
 * bounded at `n` is `n..n`, unbounded is `n..∞`, and a bracket is itself.
 */
export interface WindowGroup {
  /** The place of the group's first window among all that were asked for. */
  first: number;
  windows: readonly Span[];
  /** By offset, the bits of the windows that hold it. The last element stands for all later offsets too. */
  bitsAt: Int32Array;
  /** By offset likewise, the first window that begins at or after it; `windows.length` if none does. */
  nextAt: Uint8Array;
}

export function groupWindows(all: readonly Span[]): WindowGroup[] {
  return Array.from({ length: Math.ceil(all.length / BITS) }, (_, group) => {
    const windows = all.slice(group * BITS, (group + 1) * BITS);
    const length = 2 + Math.max(...windows.map(({ from, to }) => (Number.isFinite(to) ? to : from)));
    const bitsAt = new Int32Array(length);
    const nextAt = new Uint8Array(length);
    // Marks at the windows' edges, carried forward.
    windows.forEach(({ from, to }, bit) => {
      bitsAt[from]! ^= 1 << bit;
      if (Number.isFinite(to)) bitsAt[to + 1]! ^= 1 << bit;
      nextAt[from + 1]!++;
    });
    for (let offset = 1; offset < length; offset++) {
      bitsAt[offset]! ^= bitsAt[offset - 1]!;
      nextAt[offset]! += nextAt[offset - 1]!;
    }
    return { first: group * BITS, windows, bitsAt, nextAt };
  });
}
