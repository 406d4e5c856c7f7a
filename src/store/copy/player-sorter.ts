import type * as Api from '@duckdb/node-api';
import type * as Bindings from '@duckdb/node-bindings';
import sql, { raw, type Sql } from 'sql-template-tag';
import type { PlayerEvents } from '../../analytics/player-events.js';

const ROWS_PER_STEP = 1 << 14;
/** A scan's memory is kept this long for the next, and has room for a live game's to be a little larger. */
const REUSE = { ms: 30_000, growth: 9 / 8 };

/** A scan's rows as they came, and the room to sort them. */
interface Gathered {
  length: number;
  /** In the order in which they came. */
  chunks: { start: number; end: number }[];
  players: Int32Array;
  /** The times, and then each other column. */
  columns: Float64Array[];
  spare: Float64Array;
  /** While rows come, `next[p + 1]` counts player `p`'s. Then `next[p]` is their next free position, and finally their end. */
  next: Int32Array;
}

/**
 * Gathers a scan's rows, which DuckDB gives in any order, and hands them over a player at a time. Players are dense
 * integers, so this is a counting sort, which is several times quicker than DuckDB's `ORDER BY` or `list()`.
 *
 * Rows come through a scalar function, which is lent DuckDB's own vectors. A result's chunks are copies, which take
 * twice as long, and pile up unseen by the garbage collector. It takes one scan at a time.
 */
export class PlayerSorter {
  private gathered: Gathered | undefined;
  /** The last scan's. New memory takes a third of a funnel's time to touch, and sets off a full garbage collection. */
  private memory: ArrayBuffer | undefined;
  private readonly release = setTimeout(() => (this.memory = undefined), REUSE.ms).unref();

  constructor(
    private readonly api: typeof Api,
    private readonly bindings: typeof Bindings,
  ) {}

  /** For a row with `width` doubles beside its player and time. */
  static bytesPerRow(width: number): number {
    return 4 + 8 * (2 + width);
  }

  /** To be registered once. DuckDB calls it on this thread, while a statement runs on others. */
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
   * Has `run` read at most `shape.rows` rows of `player_id`, `time` and `c0`, `c1`... Players' codes are below
   * `shape.players`. Returns the steps that hand them over, between which other requests can get their turn.
   */
  async gather(
    rows: Sql,
    shape: { rows: number; width: number; players: number },
    run: (statement: Sql) => Promise<void>,
  ): Promise<(take: (code: number, events: PlayerEvents) => void) => Generator<void>> {
    const gathered = (this.gathered = this.allocate(shape.rows, shape.width, shape.players));
    const doubles = Array.from({ length: shape.width }, (_, index) => `, coalesce(c${index}, 'NaN')`).join(
      '',
    );
    await run(sql`SELECT count(gather(player_id, time ${raw(doubles)})) FROM (${rows}) events`).finally(
      () => (this.gathered = undefined),
    );
    return (take) => eachPlayer(gathered, take);
  }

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

function* eachPlayer(
  gathered: Gathered,
  take: (code: number, events: PlayerEvents) => void,
): Generator<void> {
  const { length, chunks, players, columns, spare, next } = gathered;
  for (let code = 1; code < next.length; code++) next[code]! += next[code - 1]!;
  // Each chunk is in time order, so taking them by their first times leaves a player's rows nearly in order.
  const times = columns[0]!;
  for (const { start, end } of chunks.sort((a, b) => times[a.start]! - times[b.start]!)) {
    takePositions(players, start, end, next);
    yield;
  }
  // Each column moves into the room that the one before has left.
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
    take(code, events);
    if (events.end - lastYield < ROWS_PER_STEP) continue;
    lastYield = events.end;
    yield;
  }
}

function countPlayers(players: Int32Array, start: number, end: number, counts: Int32Array): void {
  for (let row = start; row < end; row++) counts[players[row]! + 1]!++;
}

/** Reads the bytes of some doubles as 64-bit counts of microseconds. DuckDB's `epoch_ms` would take as long as its scan. */
function toMilliseconds(times: Float64Array, start: number, end: number): void {
  const words = new Int32Array(times.buffer, times.byteOffset, 2 * end);
  for (let row = start; row < end; row++)
    times[row] = Math.round((words[2 * row + 1]! * 2 ** 32 + (words[2 * row]! >>> 0)) / 1000);
}

/** Replaces some rows' players with those players' next free positions. */
function takePositions(players: Int32Array, start: number, end: number, next: Int32Array): void {
  for (let row = start; row < end; row++) players[row] = next[players[row]!]!++;
}

function scatter(
  column: Float64Array,
  start: number,
  end: number,
  positions: Int32Array,
  into: Float64Array,
): void {
  for (let row = start; row < end; row++) into[positions[row]!] = column[row]!;
}
