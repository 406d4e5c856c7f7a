import { schedule, type ScheduledTask } from 'node-cron';
import type { Job } from '../entities/job.js';
import { messageOf } from '../errors.js';
import { log } from '../log.js';
import type { Db } from '../store/database.js';
import { claimJob, enqueueJob, sweepJobs } from '../store/jobs.js';
import { gamesWithChanges } from '../store/summaries/changes.js';
import { runJob, type NamedJobRequest } from './run-job.js';

const EVERY_MINUTE = '* * * * *';
/** How soon work is noticed that another process queued, or abandoned. */
const EVERY_FEW_SECONDS = '*/2 * * * * *';
/** Two, so that one game's long job doesn't leave every other game stale. */
const JOBS_AT_ONCE = 2;

/**
 * Runs the queue. The clock only wakes it: rows in Postgres say what is due and who runs it, so a missed tick
 * and a second server are both harmless.
 */
export class Scheduler {
  private tasks: ScheduledTask[] = [];
  private readonly lanes = new Set<Promise<void>>();
  private readonly shutdown = new AbortController();

  constructor(private readonly db: Db) {}

  /** `refreshSchedule` is a cron expression. */
  start(refreshSchedule = EVERY_MINUTE): void {
    const options = { noOverlap: true, logger: { info: ignore, warn: ignore, debug: ignore, error: warn } };
    this.tasks = [
      schedule(refreshSchedule, () => this.queueWhatIsDue(), options),
      schedule(
        EVERY_FEW_SECONDS,
        () => {
          this.wake();
        },
        options,
      ),
    ];
    void this.queueWhatIsDue();
  }

  async enqueue(request: NamedJobRequest): Promise<Job> {
    const job = await enqueueJob(this.db, request);
    this.wake();
    return job;
  }

  /** Hands running jobs back to the queue at their next step, and waits for that. */
  async stop(): Promise<void> {
    this.shutdown.abort();
    for (const task of this.tasks) await task.destroy();
    await Promise.all(this.lanes);
  }

  private async queueWhatIsDue(): Promise<void> {
    try {
      await sweepJobs(this.db);
      for (const gameId of await gamesWithChanges(this.db)) await this.enqueue({ gameId, name: 'refresh' });
    } catch (error) {
      if (!this.shutdown.signal.aborted) warn(error);
    }
  }

  private wake(): void {
    if (this.lanes.size >= JOBS_AT_ONCE || this.shutdown.signal.aborted) return;
    const lane = this.drain()
      .catch(warn)
      .finally(() => this.lanes.delete(lane));
    this.lanes.add(lane);
  }

  private async drain(): Promise<void> {
    const { signal: shutdown } = this.shutdown;
    while (!shutdown.aborted) {
      const job = await claimJob(this.db);
      if (!job) return;
      await runJob(this.db, job, { shutdown }).catch((error: unknown) => {
        if (!shutdown.aborted) log.error({ err: error, job: job.id }, `The ${job.name} job failed.`);
      });
    }
  }
}

function warn(error: unknown): void {
  log.warn(`The job queue could not be read: ${messageOf(error)}`);
}

function ignore(): void {
  // node-cron reports each missed tick, and the next one makes up for it.
}
