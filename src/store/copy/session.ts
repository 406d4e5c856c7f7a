import type { DuckDBDataChunk } from '@duckdb/node-api';
import sql, { empty, raw, type Sql } from 'sql-template-tag';
import { messageOf, TimeLimitError, UnavailableError } from '../../errors.js';
import { Queue } from '../../queue.js';
import { runInSlices } from '../../time-slices.js';
import type { Backend, Cell, Schema } from '../reads/backend.js';
import { RowsByPlayer } from './by-player.js';
import { CopyDeclined, isHarmless, type Connection, type DuckDb } from './duckdb.js';

/** A scan may hold this share of the copy's memory again, outside DuckDB. One that needs more goes in several passes. */
const SCAN_SHARE = 1 / 2;
/** An interrupt between two steps of a statement does nothing, so it repeats. */
const INTERRUPT_MS = 20;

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
    this.eachChunk(statement, (chunk) => {
      for (const row of chunk.getRows()) take(row as Cell[]);
      return true;
    });

  readonly eachPlayer: Backend['eachPlayer'] = async (rows, { width, playerIds }, take) => {
    const names = new Map<number, string>();
    if (playerIds)
      await this.eachRow(
        sql`SELECT code, id FROM player_ids WHERE ${this.schema.isIn(sql`id`, playerIds)}`,
        ([code, id]) => names.set(code as number, id as string),
      );
    const doubles = Array.from({ length: width }, (_, index) => `, coalesce(c${index}, 'NaN')`).join('');
    const mostRows = (SCAN_SHARE * this.duckDb.config.memoryBytes) / RowsByPlayer.bytesPerRow(1 + width);

    /** Reads one part of the players. False if they have over `limit` rows, and then nobody has been handed over. */
    const pass = async (part: number, parts: number, limit: number): Promise<boolean> => {
      const gathered = new RowsByPlayer(this.duckDb.bindings, 1 + width);
      const where = parts > 1 ? raw(`WHERE player_id % ${parts} = ${part}`) : empty;
      await this.eachChunk(
        sql`SELECT player_id, time ${raw(doubles)} FROM (${rows}) events ${where}`,
        (chunk) => {
          gathered.add(chunk);
          return gathered.length <= limit;
        },
      );
      if (gathered.length > limit) return false;
      await runInSlices(
        gathered.eachPlayer(this.snapshot.players, (code, events) => {
          events.playerId = playerIds && names.get(code);
          take(events);
        }),
      );
      return true;
    };
    // Scans take turns, so that their memory doesn't add up.
    await this.duckDb.scans.run(async () => {
      if (await pass(0, 1, mostRows)) return;
      const parts = Math.ceil((await this.count(rows)) / mostRows);
      for (let part = 0; part < parts; part++) await pass(part, parts, Infinity);
    });
  };

  async close(): Promise<void> {
    await this.turns.run(() => {
      this.snapshot.connection.close();
      return Promise.resolve();
    });
  }

  private async count(rows: Sql): Promise<number> {
    let count = 0;
    await this.eachRow(
      sql`SELECT count(*)::double FROM (${rows}) events`,
      ([cell]) => (count = cell as number),
    );
    return count;
  }

  /** Stops when `take` returns false. What `take` throws is passed on, and any failure of DuckDB's is a `CopyDeclined`. */
  private async eachChunk(statement: Sql, take: (chunk: DuckDBDataChunk) => boolean): Promise<void> {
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
    const decline = (cause: unknown): never => {
      stopIfDue();
      if (!isHarmless(cause)) this.onFault(cause);
      // The rest of DuckDB's message may quote players' values, which stay out of the log.
      throw new CopyDeclined(messageOf(cause).split(':', 1)[0], { cause });
    };

    const run = async (): Promise<void> => {
      stopIfDue();
      const chunks = this.snapshot.connection.stream(statement);
      const watch = setInterval(() => {
        if (reasonToStop()) this.snapshot.connection.interrupt();
      }, INTERRUPT_MS);
      try {
        for (let next; !(next = await chunks.next().catch(decline)).done && take(next.value);) stopIfDue();
        stopIfDue();
      } finally {
        clearInterval(watch);
        await chunks.return(undefined);
      }
    };
    await this.turns.run(() => this.duckDb.questions.run(run));
  }
}
