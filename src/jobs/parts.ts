import { setTimeout as sleep } from 'node:timers/promises';
import type { Job } from '../entities/job.js';
import { UnavailableError } from '../errors.js';
import { claimJob, readPartsState, setParts } from '../store/jobs.js';
import type { JobContext } from './job-context.js';

/** How many parts this process runs at once. With two, one reads from Postgres while the other computes. */
const LOCAL_RUNNERS = 2;
const POLL_MS = 200;

/**
 * Queues the parts of a job as child jobs, and returns when all have succeeded. Any server may claim them. This process
 * also runs them, with `run`, so it needs no other server, and it takes over any part whose runner has died.
 */
export async function runChildJobs(
  { db, job, signal }: Pick<JobContext, 'db' | 'job' | 'signal'>,
  {
    name,
    parts,
    onProgress,
  }: { name: string; parts: readonly object[]; onProgress: (fraction: number) => void },
  run: (part: Job) => Promise<unknown>,
): Promise<void> {
  async function runUntilAllSucceed(): Promise<void> {
    for (;;) {
      const { succeeded, error } = await readPartsState(db, job);
      if (error !== null) throw new UnavailableError(`A part of the job failed: ${error}`);
      if (succeeded === parts.length) return;
      onProgress(succeeded / parts.length);
      const part = await claimJob(db, [name], job);
      // A part's failure is stored in its row, where the next pass of this loop finds it.
      await (part ? run(part).catch(() => undefined) : sleep(POLL_MS, undefined, { signal }));
    }
  }
  await setParts(db, job, name, parts);
  const failure = (await Promise.allSettled(Array.from({ length: LOCAL_RUNNERS }, runUntilAllSucceed))).find(
    (each) => each.status === 'rejected',
  );
  // Deletes the child jobs, which cancels any that are still running.
  await setParts(db, job, name, []);
  if (failure) throw failure.reason;
}
