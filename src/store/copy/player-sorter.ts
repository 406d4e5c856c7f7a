import type * as Api from '@duckdb/node-api';
import type * as Bindings from '@duckdb/node-bindings';
import sql, { raw, type Sql } from 'sql-template-tag';
import type { PlayerEvents } from '../../analytics/player-events.js';

/** About how many rows are processed between chances to yield to the event loop. */
const ROWS_PER_STEP = 1 << 14;
/** A scan's buffer is kept for `ms`, for the next scan to reuse. It is `growth` times too large, since a live game grows. */
const REUSE = { ms: 30_000, growth: 9 / 8 };

/** A scan's rows in order of arrival, and the buffers to sort them in. */
interface Gathered {
  length: number;
  /** The range of rows that each chunk from DuckDB filled, in order of arrival. */
  chunks: { start: number; end: number }[];
  /** Each row's player code. Sorting overwrites it with the row's sorted position. */
  players: Int32Array;
  /** The times, followed by each of the scan's value columns. */
  columns: Float64Array[];
  /** An extra column, into which the first column is sorted. */
  spare: Float64Array;
  /**
   * The counting sort's counters. While rows arrive, `next[p + 1]` counts the rows of player `p`. During the sort,
   * `next[p]` is that player's next free position, and afterwards it is the end of their rows.
   */
  next: Int32Array;
}

/**
 * Collects a scan's rows, which DuckDB produces in any order, and groups them by player. Player codes are dense
 * integers, so this is a counting sort, which is several times quicker than DuckDB's `ORDER BY` or `list()`. It handles
 * one scan at a time.
 *
 * The rows arrive through a scalar function, which reads DuckDB's own vectors. Reading them from a query's result
 * would take twice as long, because its chunks are duplicates, and those pile up unseen by the garbage collector.
 */
export class PlayerSorter {
  private gathered: Gathered | undefined;
  /** The last scan's buffer. Touching new memory would take a third of a funnel's time, and trigger a full garbage collection. */
  private memory: ArrayBuffer | undefined;
  private readonly release = setTimeout(() => (this.memory = undefined), REUSE.ms).unref();

  constructor(
    private readonly api: typeof Api,
    private readonly bindings: typeof Bindings,
  ) {}

  /** The memory that sorting needs for each row, if a row has `width` doubles besides its player and time. */
  static bytesPerRow(width: number): number {
    return 4 + 8 * (2 + width);
  }

  /** Creates the SQL function `gather`, to be registered once. DuckDB calls it on this thread, while a statement runs on others. */
  scalarFunction(): Api.DuckDBScalarFunction {
    const { api } = this;
    return api.DuckDBScalarFunction.create({
      name: 'gather',
      parameterTypes: [api.INTEGER, api.TIMESTAMP],
      varArgsType: api.DOUBLE,
      returnType: api.BOOLEAN,
      volatile: true,
      mainFunction: (_info, input) => {
        this.add(input);
      },
    });
  }

  /**
   * Uses `run` to collect the result of `rows`, which selects `player_id`, `time` and `c0`, `c1`... There must be at
   * most `shape.rows` rows, and every player code must be below `shape.players`. Returns a generator function that
   * sorts the rows and calls `onPlayer` for each player, yielding often so that other requests can run.
   */
  async gather(
    rows: Sql,
    shape: { rows: number; width: number; players: number },
    run: (statement: Sql) => Promise<void>,
  ): Promise<(onPlayer: (code: number, events: PlayerEvents) => void) => Generator<void>> {
    const gathered = (this.gathered = this.allocate(shape.rows, shape.width, shape.players));
    const doubles = Array.from({ length: shape.width }, (_, index) => `, coalesce(c${index}, 'NaN')`).join(
      '',
    );
    await run(sql`SELECT count(gather(player_id, time ${raw(doubles)})) FROM (${rows}) events`).finally(
      () => (this.gathered = undefined),
    );
    return (onPlayer) => eachPlayer(gathered, onPlayer);
  }

  /** Appends one of DuckDB's chunks to the collected rows. */
  private add({ chunk, rowCount }: Api.DuckDBDataChunk): void {
    const { bindings } = this;
    const gathered = this.gathered!;
    const { players, columns, next, length } = gathered;
    if (length + rowCount > players.length) throw new Error('A scan has more rows than were counted.');
    for (const [index, { buffer, byteOffset, BYTES_PER_ELEMENT: size }] of [players, ...columns].entries()) {
      const bytes = bindings.vector_get_data(bindings.data_chunk_get_vector(chunk, index), size * rowCount);
      new Uint8Array(buffer, byteOffset + size * length).set(bytes);
    }
    gathered.length += rowCount;
    gathered.chunks.push({ start: length, end: gathered.length });
    countPlayers(players, length, gathered.length, next);
    toMilliseconds(columns[0]!, length, gathered.length);
  }

  private allocate(rows: number, width: number, players: number): Gathered {
    const bytes = rows * PlayerSorter.bytesPerRow(width);
    if (!this.memory || this.memory.byteLength < bytes)
      this.memory = new ArrayBuffer(Math.ceil(REUSE.growth * bytes));
    this.release.refresh();
    const { memory } = this;
    const doubles = Array.from(
      { length: 2 + width },
      (_, index) => new Float64Array(memory, 8 * rows * index, rows),
    );
    return {
      length: 0,
      chunks: [],
      players: new Int32Array(memory, bytes - 4 * rows, rows),
      columns: doubles.slice(1),
      spare: doubles[0]!,
      next: new Int32Array(players + 1),
    };
  }
}

/** Sorts the collected rows by player, and calls `onPlayer` for each player who has any. It yields between steps. */
function* eachPlayer(
  gathered: Gathered,
  onPlayer: (code: number, events: PlayerEvents) => void,
): Generator<void> {
  const { length, chunks, players, columns, spare, next } = gathered;
  for (let code = 1; code < next.length; code++) next[code]! += next[code - 1]!;
  // Each chunk is in time order, so taking them by their first times leaves a player's rows nearly in order.
  const times = columns[0]!;
  for (const { start, end } of chunks.sort((a, b) => times[a.start]! - times[b.start]!)) {
    assignPositions(players, start, end, next);
    yield;
  }
  // Each column is sorted into the buffer that the previous column has just vacated.
  const sorted = [spare, ...columns.slice(0, -1)];
  for (const [index, column] of columns.entries())
    for (let start = 0; start < length; start += ROWS_PER_STEP) {
      scatter(column, start, Math.min(length, start + ROWS_PER_STEP), players, sorted[index]!);
      yield;
    }

  const events: PlayerEvents = {
    playerId: undefined,
    times: sorted[0]!,
    columns: sorted.slice(1),
    start: 0,
    end: 0,
  };
  for (let code = 0, lastYield = 0; events.end < length; code++) {
    if (next[code] === events.end) continue;
    events.start = events.end;
    events.end = next[code]!;
    onPlayer(code, events);
    if (events.end - lastYield < ROWS_PER_STEP) continue;
    lastYield = events.end;
    yield;
  }
}

function countPlayers(players: Int32Array, start: number, end: number, counts: Int32Array): void {
  for (let row = start; row < end; row++) counts[players[row]! + 1]!++;
}

/**
 * Converts timestamps in place, from DuckDB's 64-bit integers of microseconds to doubles of milliseconds. Calling
 * DuckDB's `epoch_ms` instead would take as long as the scan itself.
 */
function toMilliseconds(times: Float64Array, start: number, end: number): void {
  const words = new Int32Array(times.buffer, times.byteOffset, 2 * end);
  for (let row = start; row < end; row++)
    times[row] = Math.round((words[2 * row + 1]! * 2 ** 32 + (words[2 * row]! >>> 0)) / 1000);
}

/** Overwrites each row's player code with the row's sorted position, which is that player's next free one. */
function assignPositions(players: Int32Array, start: number, end: number, next: Int32Array): void {
  for (let row = start; row < end; row++) players[row] = next[players[row]!]!++;
}

/** Copies a range of a column's rows to their sorted positions in `into`. */
function scatter(
  column: Float64Array,
  start: number,
  end: number,
  positions: Int32Array,
  into: Float64Array,
): void {
  for (let row = start; row < end; row++) into[positions[row]!] = column[row]!;
}
