import { setTimeout as sleep } from 'node:timers/promises';

/** Polls until `probe` gives something truthy, and returns it. */
export async function eventually(probe, everyMs = 25, timeoutMs = 90_000) {
  for (const deadline = Date.now() + timeoutMs; Date.now() < deadline; await sleep(everyMs)) {
    const result = await probe();
    if (result) return result;
  }
  throw new Error(`Never came true: ${probe}`);
}
