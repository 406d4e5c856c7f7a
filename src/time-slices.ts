import { setImmediate } from 'node:timers/promises';

/** Long work on the server's own thread lets other requests in this often. */
const SLICE_MS = 1;

let sliceEnd = 0;

/** Awaited between the steps of long work. It yields to the event loop if the current time slice is used up. */
export async function yieldIfDue(): Promise<void> {
  if (performance.now() < sliceEnd) return;
  await setImmediate();
  sliceEnd = performance.now() + SLICE_MS;
}

/** Runs a generator to its end, and yields to the event loop between its steps. */
export async function runInSlices(steps: Iterator<void>): Promise<void> {
  while (!steps.next().done) await yieldIfDue();
}
