/** The threads that fit one model together. Each runs the same code on a share of the work. */
export interface Team {
  rank: number;
  size: number;
  /** Replaces every member's values with their sum over the team. All get the same, and all must call it. */
  sum(values: Float64Array): void;
}

export const ALONE: Team = { rank: 0, size: 1, sum: () => undefined };

/** How many values each member can offer at once. Longer sums take several rounds. */
const SLOT_LENGTH = 1 << 16;
const COUNTER_BYTES = 64;
/** The others are usually microseconds behind, and waking a thread takes longer than that. */
const SPINS = 20_000;

export function teamMemory(size: number): SharedArrayBuffer {
  return new SharedArrayBuffer(COUNTER_BYTES + 2 * size * SLOT_LENGTH * Float64Array.BYTES_PER_ELEMENT);
}

export function joinTeam(memory: SharedArrayBuffer, rank: number, size: number): Team {
  if (size === 1) return ALONE;
  const arrivals = new Int32Array(memory, 0, 1);
  const slots = new Float64Array(memory, COUNTER_BYTES);
  let round = 0;

  function meet(): void {
    const everyone = ++round * size;
    if (Atomics.add(arrivals, 0, 1) + 1 === everyone) Atomics.notify(arrivals, 0);
    for (let spin = 0, seen; (seen = Atomics.load(arrivals, 0)) < everyone; spin++)
      if (spin > SPINS) Atomics.wait(arrivals, 0, seen);
  }

  function sum(values: Float64Array): void {
    for (let from = 0; from < values.length; from += SLOT_LENGTH) {
      const piece = values.subarray(from, from + SLOT_LENGTH);
      // Rounds use two sets of slots in turn, so that a member who is ahead overwrites nothing that is being read.
      const first = (round % 2) * size * SLOT_LENGTH;
      slots.set(piece, first + rank * SLOT_LENGTH);
      meet();
      piece.set(slots.subarray(first, first + piece.length));
      for (let member = 1; member < size; member++) {
        const slot = first + member * SLOT_LENGTH;
        for (let at = 0; at < piece.length; at++) piece[at]! += slots[slot + at]!;
      }
    }
  }
  return { rank, size, sum };
}

/** A member's own rows. */
export function shareOf(
  rows: number,
  { rank, size }: Pick<Team, 'rank' | 'size'>,
): [from: number, to: number] {
  return [Math.floor((rows * rank) / size), Math.floor((rows * (rank + 1)) / size)];
}
