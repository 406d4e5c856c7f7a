import type { JobConfig } from '../config.js';
import type { Game } from '../entities/game.js';
import type { Job, JobName } from '../entities/job.js';
import type { Properties } from '../entities/json.js';
import type { ColumnarCopy } from '../store/copy/columnar-copy.js';
import type { Db } from '../store/database.js';

export interface JobContext {
  db: Db;
  game: Game;
  job: Job;
  config: JobConfig;
  /** A server's. Any other process reads Postgres. */
  copy: ColumnarCopy | undefined;
  /** Aborts when the job should stop: the process is shutting down, or the job is no longer its to finish. */
  signal: AbortSignal;
  /** Records the share done, and throws if `signal` has aborted. */
  progress: (share: number) => void;
  /**
   * For a job that must not run twice: records its success in the transaction that holds its work, and throws if it
   * has been cancelled meanwhile.
   */
  succeedWith: (transaction: Db, result: Properties) => Promise<Properties>;
  /** Runs some jobs of one name as parts of this one, on any servers, and waits for them all. */
  runParts: (name: JobName, parts: readonly object[], onProgress: (share: number) => void) => Promise<void>;
}

/** A job may be interrupted and run again, so it must be safe to repeat. It returns a short account of its work. */
export type JobHandler = (context: JobContext) => Promise<Properties>;

/** The progress of a part of a job that takes it from one share to another. */
export function phase(progress: (share: number) => void, from: number, to: number): (share: number) => void {
  return (share) => {
    progress(from + share * (to - from));
  };
}
