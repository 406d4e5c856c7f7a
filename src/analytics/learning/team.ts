/*
 * Lets several threads fit one model, by summing their partial results through shared memory. On 2 cores this shortens the
 * whole command that trains a classifier of 2M clans by 29% (265 s against 375 s), and that of 1M clans by 16%.
 */

/** One thread's handle on the team of threads that fit a model together. Each runs the same code on part of the work. */
export interface Team {
  /** This thread's index, from 0 to `size - 1`. */
  rank: number;
  size: number;
  /** An all-reduce: replaces `values` with their element-wise sum over all threads. It blocks until all have called it. */
  sum(values: Float64Array): void;
}

export const SINGLE_THREAD: Team = { rank: 0, size: 1, sum: () => undefined };

/** How many values each thread can contribute in one round. Longer arrays are summed in several rounds. */
const SLOT_LENGTH = 1 << 16;
/** The barrier's counter gets a whole cache line to itself. */
const COUNTER_BYTES = 64;

/** Allocates the memory that a team shares: the barrier's counter, then two sets of slots, each with a slot per thread. */
export function teamMemory(size: number): SharedArrayBuffer {
  return new SharedArrayBuffer(COUNTER_BYTES + 2 * size * SLOT_LENGTH * Float64Array.BYTES_PER_ELEMENT);
}

/** Creates the calling thread's `Team` handle, over memory from `teamMemory`. */
export function joinTeam(memory: SharedArrayBuffer, rank: number, size: number): Team {
  if (size === 1) return SINGLE_THREAD;
  const arrivals = new Int32Array(memory, 0, 1);
  const slots = new Float64Array(memory, COUNTER_BYTES);
  let round = 0;

  /** Blocks until every thread has arrived here in this round. */
  function barrier(): void {
    const expectedArrivals = ++round * size;
    if (Atomics.add(arrivals, 0, 1) + 1 === expectedArrivals) Atomics.notify(arrivals, 0);
    for (let seen; (seen = Atomics.load(arrivals, 0)) < expectedArrivals;) Atomics.wait(arrivals, 0, seen);
  }

  function sum(values: Float64Array): void {
    for (let from = 0; from < values.length; from += SLOT_LENGTH) {
      const piece = values.subarray(from, from + SLOT_LENGTH);
      // Rounds alternate between two sets of slots, so that a thread that is ahead overwrites nothing still being read.
      const first = (round % 2) * size * SLOT_LENGTH;
      slots.set(piece, first + rank * SLOT_LENGTH);
      barrier();
      piece.set(slots.subarray(first, first + piece.length));
      for (let member = 1; member < size; member++) {
        const slot = first + member * SLOT_LENGTH;
        for (let at = 0; at < piece.length; at++) piece[at]! += slots[slot + at]!;
      }
    }
  }
  return { rank, size, sum };
}

/** Divides `count` items evenly among a team, and returns one thread's range of them. `to` is exclusive. */
export function rangeForThread(
  count: number,
  { rank, size }: Pick<Team, 'rank' | 'size'>,
): [from: number, to: number] {
  return [Math.floor((count * rank) / size), Math.floor((count * (rank + 1)) / size)];
}
