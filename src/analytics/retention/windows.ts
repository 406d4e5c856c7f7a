/** A range of offsets or days, with both ends included. */
export interface Span {
  from: number;
  to: number;
}

const WINDOWS_PER_GROUP = 32;

/**
 * Up to 32 windows (ranges of offsets since a player's start), each given one bit of a mask. Every kind of retention
 * asks whether a player was active in a window: `n..n` for bounded retention at `n`, `n..∞` for unbounded retention,
 * and the bracket's own range for bracket retention.
 */
export interface WindowGroup {
  /** The index of the group's first window among all the windows that were asked for. */
  first: number;
  windows: readonly Span[];
  /** For each offset, the mask of the windows that contain it. The last element also stands for all later offsets. */
  bitsAt: Int32Array;
  /** For each offset, the index of the first window that begins at or after it, or `windows.length` if none does. */
  nextAt: Uint8Array;
}

/** Splits windows into groups of up to 32, and builds each group's lookup tables. */
export function groupWindows(all: readonly Span[]): WindowGroup[] {
  return Array.from({ length: Math.ceil(all.length / WINDOWS_PER_GROUP) }, (_, group) => {
    const windows = all.slice(group * WINDOWS_PER_GROUP, (group + 1) * WINDOWS_PER_GROUP);
    const length = 2 + Math.max(...windows.map(({ from, to }) => (Number.isFinite(to) ? to : from)));
    const bitsAt = new Int32Array(length);
    const nextAt = new Uint8Array(length);
    // Build both tables as difference arrays: record the changes at each window's edges, and then accumulate them.
    windows.forEach(({ from, to }, bit) => {
      bitsAt[from]! ^= 1 << bit;
      if (Number.isFinite(to)) bitsAt[to + 1]! ^= 1 << bit;
      nextAt[from + 1]!++;
    });
    for (let offset = 1; offset < length; offset++) {
      bitsAt[offset]! ^= bitsAt[offset - 1]!;
      nextAt[offset]! += nextAt[offset - 1]!;
    }
    return { first: group * WINDOWS_PER_GROUP, windows, bitsAt, nextAt };
  });
}
