import type { Sql } from 'sql-template-tag';
import { messageOf, TimeLimitError, UnavailableError } from '../../errors.js';
import { Queue } from '../../queue.js';
import type { Backend, Schema } from '../reads/backend.js';
import { CopyDeclined, isStatementError, type Connection, type DuckDb } from './duckdb.js';
import { scanPlayers, type ScanSource } from './scan.js';

/** How often to interrupt a statement that must stop. It repeats because an interrupt between two steps has no effect. */
const INTERRUPT_MS = 20;

/** Wraps one call to DuckDB: checks the limits first, and turns a failure into `CopyDeclined`. */
type Step = <Result>(call: () => Promise<Result>) => Promise<Result>;

export interface ReadLimits {
  /** Aborts when the client no longer wants the answer. */
  signal?: AbortSignal | undefined;
  /** The time limit for each statement. Jobs have no limit. */
  timeoutMs?: number;
}

/** An open transaction on a game's DuckDB file, with a description of what the file held when it began. */
export interface Snapshot extends Pick<ScanSource, 'schema' | 'players' | 'maxEvents'> {
  connection: Connection;
}

/** Runs one report's reads on the columnar copy (DuckDB), all from one snapshot. */
export class Session implements Backend {
  /** Serialises statements, since a connection runs only one at a time. */
  private readonly mutex = new Queue(1);

  constructor(
    private readonly duckDb: DuckDb,
    private readonly snapshot: Snapshot,
    private readonly limits: ReadLimits,
    /** Called with any error that suggests that the file is damaged. */
    private readonly onFileError: (error: unknown) => void,
  ) {}

  get schema(): Schema {
    return this.snapshot.schema;
  }

  readonly eachRow: Backend['eachRow'] = (statement, onRow) =>
    this.runWithinLimits(async (step) => {
      const chunks = this.snapshot.connection.stream(statement);
      try {
        for (let next; !(next = await step(() => chunks.next())).done;)
          for (const row of next.value) onRow(row);
      } finally {
        await chunks.return(undefined);
      }
    });

  readonly eachPlayer: Backend['eachPlayer'] = (scan, onPlayer) => {
    const { duckDb, snapshot, eachRow } = this;
    const run = (statement: Sql): Promise<void> =>
      this.runWithinLimits((step) => step(() => snapshot.connection.run(statement)));
    return scanPlayers({ ...snapshot, duckDb, eachRow, run }, scan, onPlayer);
  };

  async close(): Promise<void> {
    await this.mutex.run(() => {
      this.snapshot.connection.close();
      return Promise.resolve();
    });
  }

  /**
   * Runs one statement's `work` once the connection and DuckDB are free, and interrupts it on a timeout or an abort.
   * `work` must make each call to DuckDB through `step`.
   */
  private runWithinLimits<Result>(work: (step: Step) => Promise<Result>): Promise<Result> {
    const { signal, timeoutMs } = this.limits;
    const deadline = performance.now() + (timeoutMs ?? Infinity);
    const reasonToStop = (): Error | undefined => {
      if (signal?.aborted) return new UnavailableError('The client has left.');
      return performance.now() > deadline ? new TimeLimitError() : undefined;
    };
    const stopIfDue = (): void => {
      const reason = reasonToStop();
      if (reason) throw reason;
    };
    const step: Step = async (call) => {
      stopIfDue();
      try {
        return await call();
      } catch (cause) {
        stopIfDue();
        if (!isStatementError(cause)) this.onFileError(cause);
        // The rest of DuckDB's message may quote players' values, which stay out of the log.
        throw new CopyDeclined(messageOf(cause).split(':', 1)[0], { cause });
      }
    };

    return this.mutex.run(() =>
      this.duckDb.statementQueue.run(async () => {
        const watch = setInterval(() => {
          if (reasonToStop()) this.snapshot.connection.interrupt();
        }, INTERRUPT_MS);
        try {
          return await work(step);
        } finally {
          clearInterval(watch);
        }
      }),
    );
  }
}
