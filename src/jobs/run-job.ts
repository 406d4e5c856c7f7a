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
import { shareOut } from './parts.js';

const HEARTBEAT_MS = 500;

export interface RunOptions {
  /** Defaults to a configuration with no keys for outside services. */
  config?: JobConfig | undefined;
  copy?: ColumnarCopy | undefined;
  /** When this aborts, the job stops and goes back to the queue. */
  shutdown?: AbortSignal;
  onProgress?: (share: number) => void;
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
  const lost = new AbortController();
  const signal = AbortSignal.any(shutdown ? [shutdown, lost.signal] : [lost.signal]);
  let share = 0;
  let beating: Promise<void> | undefined;

  async function beat(): Promise<void> {
    const isOurs = await reportProgress(db, job, share).catch((error: unknown) => {
      log.warn({ job: job.id }, `A job's progress could not be saved: ${messageOf(error)}`);
      return true;
    });
    if (!isOurs) lost.abort(lostClaim());
    beating = undefined;
  }
  const heartbeat = setInterval(() => void (beating ??= beat()), HEARTBEAT_MS);

  try {
    const progress = (done: number): void => {
      signal.throwIfAborted();
      share = done;
      onProgress?.(done);
    };
    const succeedWith = async (transaction: Db, result: Properties): Promise<Properties> => {
      if (await finishJob(transaction, job, { result })) return result;
      lost.abort(lostClaim());
      throw lostClaim();
    };
    const runParts: JobContext['runParts'] = (name, parts, onShare) =>
      shareOut({ db, job, signal }, { name, parts, onProgress: onShare }, (part) =>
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
    await beating;
  }
}

function lostClaim(): UnavailableError {
  return new UnavailableError('The job was cancelled, or taken over by another process.');
}
