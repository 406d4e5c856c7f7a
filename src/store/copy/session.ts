import type { Sql } from 'sql-template-tag';
import { messageOf, TimeLimitError, UnavailableError } from '../../errors.js';
import { Queue } from '../../queue.js';
import type { Backend, Schema } from '../reads/backend.js';
import { CopyDeclined, isHarmless, type Connection, type DuckDb } from './duckdb.js';
import { scanPlayers, type ScanSource } from './scan.js';

/** An interrupt between two steps of a statement does nothing, so it repeats. */
const INTERRUPT_MS = 20;

type Step = <Result>(call: () => Promise<Result>) => Promise<Result>;

export interface ReadLimits {
  /** Aborts when nobody wants the answer any more. */
  signal?: AbortSignal | undefined;
  /** For each read. Jobs have none. */
  timeoutMs?: number;
}

/** A transaction on a game's file. */
export interface Snapshot extends Pick<ScanSource, 'schema' | 'players' | 'mostEvents'> {
  connection: Connection;
}

/** One report's reads of a copy, all from one snapshot. */
export class Session implements Backend {
  /** A connection runs one statement at a time. */
  private readonly turns = new Queue(1);

  constructor(
    private readonly duckDb: DuckDb,
    private readonly snapshot: Snapshot,
    private readonly limits: ReadLimits,
    /** Told of an error that casts doubt on the file. */
    private readonly onFault: (error: unknown) => void,
  ) {}

  get schema(): Schema {
    return this.snapshot.schema;
  }

  readonly eachRow: Backend['eachRow'] = (statement, take) =>
    this.inTurn(async (step) => {
      const chunks = this.snapshot.connection.stream(statement);
      try {
        for (let next; !(next = await step(() => chunks.next())).done;)
          for (const row of next.value) take(row);
      } finally {
        await chunks.return(undefined);
      }
    });

  readonly eachPlayer: Backend['eachPlayer'] = (scan, take) => {
    const { duckDb, snapshot, eachRow } = this;
    const run = (statement: Sql): Promise<void> =>
      this.inTurn((step) => step(() => snapshot.connection.run(statement)));
    return scanPlayers({ ...snapshot, duckDb, eachRow, run }, scan, take);
  };

  async close(): Promise<void> {
    await this.turns.run(() => {
      this.snapshot.connection.close();
      return Promise.resolve();
    });
  }

  /** Runs one statement within the limits. What DuckDB does goes through `step`, which makes its failure a `CopyDeclined`. */
  private inTurn<Result>(work: (step: Step) => Promise<Result>): Promise<Result> {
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
        if (!isHarmless(cause)) this.onFault(cause);
        // The rest of DuckDB's message may quote players' values, which stay out of the log.
        throw new CopyDeclined(messageOf(cause).split(':', 1)[0], { cause });
      }
    };

    return this.turns.run(() =>
      this.duckDb.questions.run(async () => {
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
