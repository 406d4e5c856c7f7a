import { schedule, type ScheduledTask } from 'node-cron';
import type { JobConfig } from '../config.js';
import type { Job, JobName } from '../entities/job.js';
import { messageOf } from '../errors.js';
import { pollableKinds } from '../ingest/polling/poller.js';
import { log } from '../log.js';
import { PlayerCache } from '../reports/player-cache.js';
import { gamesAwaitingRefresh } from '../store/alerts/signals.js';
import { trimChangeLogs } from '../store/change-log.js';
import type { ColumnarCopy } from '../store/copy/columnar-copy.js';
import type { Db } from '../store/database.js';
import { gamesToRollUp } from '../store/events/roll-up.js';
import { gamesToExpire } from '../store/expiry/expire.js';
import { gamesWithErasures } from '../store/identities/erasure.js';
import { claimJob, enqueueJob, sweepJobs, type JobRequest } from '../store/jobs.js';
import { gamesToPoll } from '../store/polling/targets.js';
import { gamesWithScoresToEvaluate } from '../store/propensity/score-sets.js';
import { enqueueDueSchedules } from '../store/schedules.js';
import { gamesWithChanges } from '../store/summaries/changes.js';
import { AlertRunner } from './alerts/alert-runner.js';
import { runJob } from './run-job.js';
import { nextRun } from './schedules.js';

/** The size of the jobs' connection pool: enough for a job and its heartbeat in each of `LANES`, and for alerts. */
export const JOB_CONNECTIONS = 16;

const EVERY_MINUTE = '* * * * *';
/** Refreshes are also queued between the minutes, so a report lags a write by at most 20 seconds plus one refresh. */
const REFRESH_TICK = '20,40 * * * * *';
/** How often to look for jobs that another process has queued or abandoned. */
const EVERY_FEW_SECONDS = '*/2 * * * * *';
/**
 * A lane runs one job at a time, and this lists the jobs that each of a server's lanes takes. Training is kept apart
 * from refreshes, as it uses every core and must not leave reports stale. Refreshes have two lanes, so that one game's
 * long refresh doesn't hold up the other games'.
 */
const LANES: readonly (readonly JobName[])[] = [
  ['refresh', 'rebuild', 'roll-up'],
  ['refresh'],
  [
    'train-segments',
    'train-predictor',
    'train-propensity',
    'score-propensity',
    'score-partition',
    'judge-scores',
    'import-model',
    'erase',
  ],
  ['poll'],
  ['import', 'undo-import'],
  ['export', 'expire'],
];

/** One of `LANES`, or one of the two loops of alerts. */
type Lane = readonly JobName[] | 'checks' | 'deliveries';

/**
 * Queues the jobs that are due, runs queued jobs, and checks alerts. Cron ticks only wake it: rows in Postgres say what is
 * due and who runs it, so neither a missed tick nor a second server does any harm.
 */
export class Scheduler {
  readonly alerts: AlertRunner;
  private tasks: ScheduledTask[] = [];
  private readonly busyLanes = new Map<Lane, Promise<void>>();
  private readonly shutdown = new AbortController();

  /** Alerts read their metrics through `cache`. The default keeps nothing, as a worker reads each only once a day. */
  constructor(
    private readonly db: Db,
    private readonly config?: JobConfig,
    private readonly copy?: ColumnarCopy,
    cache = new PlayerCache(0),
  ) {
    this.alerts = new AlertRunner(
      { db, cache, copy, signal: this.shutdown.signal },
      config?.webhookNetworks ?? [],
    );
  }

  /** Starts the timers. `tick` is a cron expression that replaces the default times for queueing the jobs that are due. */
  start(tick?: string): void {
    const options = { noOverlap: true, logger: { info: ignore, warn: ignore, debug: ignore, error: warn } };
    const report = (error: unknown): void => {
      if (!this.shutdown.signal.aborted) warn(error);
    };
    const queue = (): Promise<void> => this.queueWhatIsDue().catch(report);
    this.tasks = [
      schedule(tick ?? EVERY_MINUTE, queue, options),
      ...(tick ? [] : [schedule(REFRESH_TICK, () => this.queueRefreshes().catch(report), options)]),
      schedule(
        EVERY_FEW_SECONDS,
        () => {
          this.wake();
        },
        options,
      ),
    ];
    void queue();
  }

  /** An alternative to `start`: runs the jobs that are due and any that they queue, and then the alerts. Counts the jobs' outcomes. */
  async runOnce(): Promise<{ succeeded: number; failed: number }> {
    await this.queueWhatIsDue();
    const outcomes: boolean[] = [];
    for (let before = -1; before < outcomes.length;) {
      before = outcomes.length;
      await Promise.all(LANES.map((lane) => this.drain(lane, (succeeded) => outcomes.push(succeeded))));
    }
    await this.alerts.checkDue();
    await this.alerts.deliverDue();
    const succeeded = outcomes.filter(Boolean).length;
    return { succeeded, failed: outcomes.length - succeeded };
  }

  /** Queues a job and wakes the lanes. If `start` was never called, the job is left for another process to run. */
  async enqueue(request: JobRequest): Promise<Job> {
    const job = await enqueueJob(this.db, request);
    this.wake();
    return job;
  }

  /** Stops the timers, and waits while running jobs reach their next progress report and go back to the queue. */
  async stop(): Promise<void> {
    this.shutdown.abort();
    for (const task of this.tasks) await task.destroy();
    await Promise.all(this.busyLanes.values());
  }

  private async queueWhatIsDue(): Promise<void> {
    await sweepJobs(this.db);
    await trimChangeLogs(this.db);
    await enqueueDueSchedules(this.db, nextRun);
    await this.queueRefreshes();
    for (const gameId of await gamesAwaitingRefresh(this.db)) await this.enqueue({ gameId, name: 'refresh' });
    for (const gameId of await gamesToRollUp(this.db)) await this.enqueue({ gameId, name: 'roll-up' });
    for (const gameId of await gamesWithErasures(this.db)) await this.enqueue({ gameId, name: 'erase' });
    for (const gameId of await gamesToExpire(this.db)) await this.enqueue({ gameId, name: 'expire' });
    for (const gameId of await gamesWithScoresToEvaluate(this.db))
      await this.enqueue({ gameId, name: 'judge-scores' });
    const kinds = this.config ? pollableKinds(this.config.polling) : [];
    for (const gameId of await gamesToPoll(this.db, kinds)) await this.enqueue({ gameId, name: 'poll' });
  }

  private async queueRefreshes(): Promise<void> {
    for (const gameId of await gamesWithChanges(this.db)) await this.enqueue({ gameId, name: 'refresh' });
  }

  /** Starts each idle lane on the queue. Does nothing before `start`. */
  private wake(): void {
    if (this.tasks.length === 0) return;
    for (const lane of LANES) this.startIfIdle(lane, () => this.drain(lane));
    this.startIfIdle('checks', () => this.alerts.checkDue());
    this.startIfIdle('deliveries', () => this.alerts.deliverDue());
  }

  private startIfIdle(lane: Lane, work: () => Promise<void>): void {
    if (this.busyLanes.has(lane) || this.shutdown.signal.aborted) return;
    const working = work().catch(warn);
    this.busyLanes.set(
      lane,
      working.finally(() => this.busyLanes.delete(lane)),
    );
  }

  /** Claims and runs jobs with these names, one at a time, until none is queued or the scheduler stops. */
  private async drain(names: readonly JobName[], onEnd?: (succeeded: boolean) => void): Promise<void> {
    const { signal: shutdown } = this.shutdown;
    while (!shutdown.aborted) {
      const job = await claimJob(this.db, names);
      if (!job) return;
      // `runJob` stores a failure in the job's row, so it is not thrown again here.
      const [outcome] = await Promise.allSettled([
        runJob(this.db, job, { config: this.config, copy: this.copy, shutdown }),
      ]);
      onEnd?.(outcome.status === 'fulfilled');
    }
  }
}

function warn(error: unknown): void {
  log.warn(`The job queue could not be read: ${messageOf(error)}`);
}

function ignore(): void {
  // node-cron reports each missed tick, and the next one makes up for it.
}
