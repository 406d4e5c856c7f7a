import type { DuckDBMaterializedResult } from '@duckdb/node-api';
import type * as Bindings from '@duckdb/node-bindings';
import type { PlayerEvents } from '../../analytics/player-events.js';

const ROWS_PER_STEP = 1 << 14;

/**
 * Hands over a scan's rows a player at a time. Players are dense integers, so this is a counting sort, which is several
 * times quicker than DuckDB's own `ORDER BY` or `list()`. It takes one scan at a time.
 */
export class PlayerSorter {
  /** The last scan's memory, until it is collected. Touching new pages would take a fifth of a funnel's time. */
  private memory: WeakRef<ArrayBuffer> | undefined;

  constructor(private readonly bindings: typeof Bindings) {}

  /** For a row with so many doubles, which is held in DuckDB's result and again once it is sorted. */
  static bytesPerRow(width: number): number {
    return 12 + 8 * width + 8 * (1 + width);
  }

  /**
   * The result has a player's code, which is below `players`, a timestamp, and then doubles, none of them NULL. It yields
   * between steps, so that other requests get their turn.
   */
  *eachPlayer(
    result: DuckDBMaterializedResult,
    players: number,
    take: (code: number, events: PlayerEvents) => void,
  ): Generator<void> {
    const next = new Int32Array(players + 1);
    for (const columnOf of this.chunksOf(result)) {
      countPlayers(new Int32Array(...columnOf(0, 4)), next);
      yield;
    }
    for (let code = 0; code < players; code++) next[code + 1]! += next[code]!;

    const [times, ...columns] = this.allocate(result.columnCount - 1, result.rowCount);
    const positions = new Int32Array(this.bindings.vector_size());
    for (const columnOf of this.chunksOf(result)) {
      takePositions(new Int32Array(...columnOf(0, 4)), next, positions);
      scatterTimes(new BigInt64Array(...columnOf(1, 8)), positions, times!);
      for (const [index, into] of columns.entries())
        scatter(new Float64Array(...columnOf(2 + index, 8)), positions, into);
      yield;
    }

    const events: PlayerEvents = { playerId: undefined, times: times!, columns, start: 0, end: 0 };
    for (let code = 0, lastYield = 0; code < players; code++) {
      if (next[code] === events.end) continue;
      events.start = events.end;
      events.end = next[code]!;
      take(code, events);
      if (events.end - lastYield < ROWS_PER_STEP) continue;
      lastYield = events.end;
      yield;
    }
  }

  /** For each chunk, a function that gives a view of a column's values, which have `size` bytes. It lasts until the next chunk. */
  private *chunksOf(
    result: DuckDBMaterializedResult,
  ): Generator<
    (column: number, size: number) => [buffer: ArrayBufferLike, byteOffset: number, length: number]
  > {
    const { bindings } = this;
    for (let index = 0, count = result.chunkCount; index < count; index++) {
      const { chunk, rowCount } = result.getChunk(index);
      yield (column, size) => {
        const bytes = bindings.vector_get_data(
          bindings.data_chunk_get_vector(chunk, column),
          size * rowCount,
        );
        return [bytes.buffer, bytes.byteOffset, rowCount];
      };
    }
  }

  private allocate(columns: number, rows: number): Float64Array[] {
    const last = this.memory?.deref();
    const memory = last && last.byteLength >= 8 * columns * rows ? last : new ArrayBuffer(8 * columns * rows);
    this.memory = new WeakRef(memory);
    return Array.from({ length: columns }, (_, index) => new Float64Array(memory, 8 * rows * index, rows));
  }
}

function countPlayers(players: Int32Array, counts: Int32Array): void {
  for (let row = 0; row < players.length; row++) counts[players[row]! + 1]!++;
}

/** Gives each row its player's next free position. */
function takePositions(players: Int32Array, next: Int32Array, positions: Int32Array): void {
  for (let row = 0; row < players.length; row++) positions[row] = next[players[row]!]!++;
}

function scatter(values: Float64Array, positions: Int32Array, into: Float64Array): void {
  for (let row = 0; row < values.length; row++) into[positions[row]!] = values[row]!;
}

/** Microseconds become milliseconds here, since DuckDB's `epoch_ms` would take as long as its whole scan. */
function scatterTimes(
  { buffer, byteOffset, length }: BigInt64Array,
  positions: Int32Array,
  into: Float64Array,
): void {
  const words = new Int32Array(buffer, byteOffset, 2 * length);
  for (let row = 0; row < length; row++)
    into[positions[row]!] = Math.round((words[2 * row + 1]! * 2 ** 32 + (words[2 * row]! >>> 0)) / 1000);
}
