import type { JobConfig } from '../config.js';
import type { Game } from '../entities/game.js';
import type { Job, JobName } from '../entities/job.js';
import type { Properties } from '../entities/json.js';
import type { ColumnarCopy } from '../store/copy/columnar-copy.js';
import type { Db } from '../store/database.js';

/** What a job's handler is given to work with. */
export interface JobContext {
  db: Db;
  game: Game;
  job: Job;
  config: JobConfig;
  /** The columnar copy (a DuckDB cache of the raw rows). Only a server has one: any other process reads Postgres. */
  copy: ColumnarCopy | undefined;
  /** Aborts when the job should stop: the process is shutting down, or the job was cancelled or taken over. */
  signal: AbortSignal;
  /** Records how much of the job is done, from 0 to 1. Throws if `signal` has aborted. */
  progress: (fraction: number) => void;
  /**
   * Records the job's success inside the transaction that holds its work, so that both commit together and the job
   * can't run twice. Throws if the job has been cancelled meanwhile.
   */
  succeedWith: (transaction: Db, result: Properties) => Promise<Properties>;
  /** Queues a child job called `name` for each set of parameters in `parts`, and waits for all. Any server may run them. */
  runParts: (
    name: JobName,
    parts: readonly object[],
    onProgress: (fraction: number) => void,
  ) => Promise<void>;
}

/** Runs one kind of job, and returns a short result to store. A job may be interrupted, so it must be safe to repeat. */
export type JobHandler = (context: JobContext) => Promise<Properties>;

/** Returns a progress callback for one step of a job. It maps the step's 0 to 1 onto the job's range `from` to `to`. */
export function scaleProgress(
  progress: (fraction: number) => void,
  from: number,
  to: number,
): (fraction: number) => void {
  return (fraction) => {
    progress(from + fraction * (to - from));
  };
}
