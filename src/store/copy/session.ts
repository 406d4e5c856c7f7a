import sql, { raw, type Sql } from 'sql-template-tag';
import { messageOf, TimeLimitError, UnavailableError } from '../../errors.js';
import { Queue } from '../../queue.js';
import { runInSlices } from '../../time-slices.js';
import type { Backend, Cell, Schema } from '../reads/backend.js';
import { CopyDeclined, isHarmless, type Connection, type DuckDb } from './duckdb.js';
import { PlayerSorter } from './player-sorter.js';

/** A scan may hold this share of the copy's memory again, outside DuckDB. One that needs more goes in several passes. */
const SCAN_SHARE = 1 / 2;
/** Joining each row to its entrant costs as much as handing it over, so it pays only if under this share of players enter. */
const FEW_ENTRANTS = 1 / 4;
/** If all of a game's events would fit in this share, counting a scan's rows first takes longer than it can save. */
const SMALL_SHARE = 1 / 32;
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
export interface Snapshot {
  connection: Connection;
  schema: Schema;
  /** Players' codes are below this. */
  players: number;
  mostEvents: number;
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
          for (const row of next.value.getRows()) take(row as Cell[]);
      } finally {
        await chunks.return(undefined);
      }
    });

  readonly eachPlayer: Backend['eachPlayer'] = async ({ rows, ofEntrants, width, playerIds }, take) => {
    const { connection, players, mostEvents } = this.snapshot;
    const names = new Map<number, string>();
    if (playerIds)
      await this.eachRow(
        sql`SELECT code, id FROM player_ids WHERE ${this.schema.isIn(sql`id`, playerIds)}`,
        ([code, id]) => names.set(code as number, id as string),
      );
    const { playerSorter, scans, config } = this.duckDb;
    const count = (part: Sql): Promise<Cell[]> =>
      this.firstRow(
        sql`SELECT count(*)::double, count(CASE WHEN is_entry THEN 1 END)::double FROM (${part}) events`,
      );
    const isSmall = mostEvents * PlayerSorter.bytesPerRow(width) <= SMALL_SHARE * config.memoryBytes;
    const [total, entries] = isSmall ? [mostEvents, Infinity] : ((await count(rows)) as [number, number]);
    const chosen = ofEntrants && entries < FEW_ENTRANTS * players ? ofEntrants : rows;
    const passes = Math.ceil((total * PlayerSorter.bytesPerRow(width)) / (SCAN_SHARE * config.memoryBytes));

    await scans.run(async () => {
      for (let pass = 0; pass < passes; pass++) {
        const partOf = (all: Sql): Sql =>
          passes === 1
            ? all
            : sql`SELECT * FROM (${all}) every WHERE ${raw(`player_id % ${passes} = ${pass}`)}`;
        const size = passes === 1 ? total : ((await count(partOf(rows)))[0] as number);
        const steps = await playerSorter.gather(partOf(chosen), { rows: size, width, players }, (statement) =>
          this.inTurn((step) => step(() => connection.run(statement))),
        );
        await runInSlices(
          steps((code, events) => {
            events.playerId = playerIds && names.get(code);
            take(events);
          }),
        );
      }
    });
  };

  async close(): Promise<void> {
    await this.turns.run(() => {
      this.snapshot.connection.close();
      return Promise.resolve();
    });
  }

  private async firstRow(statement: Sql): Promise<Cell[]> {
    let first: Cell[] = [];
    await this.eachRow(statement, (row) => (first = row));
    return first;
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
