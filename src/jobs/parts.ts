import { setTimeout as sleep } from 'node:timers/promises';
import type { Job } from '../entities/job.js';
import { UnavailableError } from '../errors.js';
import { claimJob, readPartsState, setParts } from '../store/jobs.js';
import type { JobContext } from './job-context.js';

/** One reads from Postgres while the other computes. */
const HELPERS = 2;
const POLL_MS = 200;

/**
 * Queues some parts of a job, and returns when all have succeeded. Any server may take them. This process works on them
 * too, so that it needs no other, and takes up those whose runner has died.
 */
export async function shareOut(
  { db, job, signal }: Pick<JobContext, 'db' | 'job' | 'signal'>,
  {
    name,
    parts,
    onProgress,
  }: { name: string; parts: readonly object[]; onProgress: (share: number) => void },
  run: (part: Job) => Promise<unknown>,
): Promise<void> {
  async function help(): Promise<void> {
    for (;;) {
      const { succeeded, fault } = await readPartsState(db, job);
      if (fault !== null) throw new UnavailableError(`A part of the job failed: ${fault}`);
      if (succeeded === parts.length) return;
      onProgress(succeeded / parts.length);
      const part = await claimJob(db, [name], job);
      // A failure is recorded with its part.
      await (part ? run(part).catch(() => undefined) : sleep(POLL_MS, undefined, { signal }));
    }
  }
  await setParts(db, job, name, parts);
  const failure = (await Promise.allSettled(Array.from({ length: HELPERS }, help))).find(
    (each) => each.status === 'rejected',
  );
  await setParts(db, job, name, []);
  if (failure) throw failure.reason;
}
