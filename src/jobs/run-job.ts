import { readConfig, type JobConfig } from '../config.js';
import type { Job } from '../entities/job.js';
import type { Properties } from '../entities/json.js';
import { ComebackError, messageOf, UnavailableError } from '../errors.js';
import { log } from '../log.js';
import type { ColumnarCopy } from '../store/copy/columnar-copy.js';
import type { Db } from '../store/database.js';
import { explainError, isLostConnection } from '../store/explain-error.js';
import { gameById } from '../store/games.js';
import { abandonJob, finishJob, reportProgress, startJob, type JobRequest } from '../store/jobs.js';
import { JOB_HANDLERS } from './handlers.js';
import type { JobContext } from './job-context.js';
import { runChildJobs } from './parts.js';

const HEARTBEAT_MS = 500;

export interface RunOptions {
  /** Defaults to a configuration with no keys for outside services. */
  config?: JobConfig | undefined;
  copy?: ColumnarCopy | undefined;
  /** When this aborts, the job stops and goes back to the queue. */
  shutdown?: AbortSignal;
  onProgress?: (fractionDone: number) => void;
}

/** Runs a job in this process without queueing it. It is recorded in the `jobs` table like any other. */
export async function runJobNow(db: Db, request: JobRequest, options?: RunOptions): Promise<Properties> {
  return runJob(db, await startJob(db, request), options);
}

/** Runs a claimed job to its end, keeps the claim alive meanwhile, and records the outcome. Throws if the job does. */
export async function runJob(
  db: Db,
  job: Job,
  { config = readConfig({}), copy, shutdown, onProgress }: RunOptions = {},
): Promise<Properties> {
  const claimLost = new AbortController();
  const signal = AbortSignal.any(shutdown ? [shutdown, claimLost.signal] : [claimLost.signal]);
  let fractionDone = 0;
  let heartbeatInFlight: Promise<void> | undefined;

  async function sendHeartbeat(): Promise<void> {
    const isStillClaimed = await reportProgress(db, job, fractionDone).catch((error: unknown) => {
      log.warn({ job: job.id }, `A job's progress could not be saved: ${messageOf(error)}`);
      return true;
    });
    if (!isStillClaimed) claimLost.abort(lostClaimError());
    heartbeatInFlight = undefined;
  }
  const heartbeat = setInterval(() => void (heartbeatInFlight ??= sendHeartbeat()), HEARTBEAT_MS);

  try {
    const progress = (done: number): void => {
      signal.throwIfAborted();
      fractionDone = done;
      onProgress?.(done);
    };
    const succeedWith = async (transaction: Db, result: Properties): Promise<Properties> => {
      if (await finishJob(transaction, job, { result })) return result;
      claimLost.abort(lostClaimError());
      throw lostClaimError();
    };
    const runParts: JobContext['runParts'] = (name, parts, onPartsProgress) =>
      runChildJobs({ db, job, signal }, { name, parts, onProgress: onPartsProgress }, (part) =>
        runJob(db, part, { config, copy, shutdown: signal }),
      );
    const game = await gameById(db, job.gameId);
    const handler = await JOB_HANDLERS[job.name]();
    const result = await handler({
      db,
      game,
      job,
      config,
      copy,
      signal,
      progress,
      succeedWith,
      runParts,
    });
    await finishJob(db, job, { result });
    return result;
  } catch (error) {
    const message =
      explainError(error)?.message ?? "The job failed unexpectedly. The server's log has the cause.";
    const isShutdown = shutdown?.aborted ?? false;
    await (isShutdown || isLostConnection(error)
      ? abandonJob(db, job, { isShutdown })
      : finishJob(db, job, { error: message }));
    if (!signal.aborted && !(error instanceof ComebackError))
      log.error({ err: error, job: job.id }, `The ${job.name} job failed.`);
    throw error;
  } finally {
    clearInterval(heartbeat);
    await heartbeatInFlight;
  }
}

function lostClaimError(): UnavailableError {
  return new UnavailableError('The job was cancelled, or taken over by another process.');
}
