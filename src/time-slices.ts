import { setImmediate } from 'node:timers/promises';

/** How long CPU-heavy work may hold the main thread before it lets other requests run. */
const SLICE_MS = 1;

let sliceEnd = 0;

/** Yields to the event loop if the current time slice is used up. Await it between the steps of long work. */
export async function yieldIfDue(): Promise<void> {
  if (performance.now() < sliceEnd) return;
  await setImmediate();
  sliceEnd = performance.now() + SLICE_MS;
}

/** Runs a generator to its end, and yields to the event loop between its steps. */
export async function runInSlices(steps: Iterator<void>): Promise<void> {
  while (!steps.next().done) await yieldIfDue();
}
