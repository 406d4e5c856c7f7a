import type { DuckDBDataChunk } from '@duckdb/node-api';
import type * as Bindings from '@duckdb/node-bindings';
import type { PlayerEvents } from '../../analytics/player-events.js';

const ROWS_PER_BLOCK = 1 << 16;

interface Block {
  players: Int32Array;
  /** The times, and then each other column. */
  columns: Float64Array[];
  length: number;
}

/**
 * Gathers a scan's rows, which DuckDB gives in any order, and hands them over a player at a time. Players are dense
 * integers, so this is a counting sort, which is several times quicker than DuckDB's own `ORDER BY`.
 */
export class RowsByPlayer {
  length = 0;
  private readonly blocks: Block[] = [];

  /** `width` counts the doubles in a row. */
  constructor(
    private readonly bindings: typeof Bindings,
    private readonly width: number,
  ) {}

  /** Each row is held twice while it is sorted. */
  static bytesPerRow(width: number): number {
    return 4 + 2 * 8 * width;
  }

  /** Takes a chunk of a player, a timestamp and the other doubles, none of them NULL. */
  add({ chunk, rowCount }: DuckDBDataChunk): void {
    let block = this.blocks.at(-1);
    if (!block || block.length + rowCount > block.players.length) {
      const rows = block ? ROWS_PER_BLOCK : rowCount;
      block = {
        players: new Int32Array(rows),
        columns: Array.from({ length: this.width }, () => new Float64Array(rows)),
        length: 0,
      };
      this.blocks.push(block);
    }
    for (const [index, into] of [block.players, ...block.columns].entries()) {
      const size = into.BYTES_PER_ELEMENT;
      const bytes = this.bindings.vector_get_data(
        this.bindings.data_chunk_get_vector(chunk, index),
        size * rowCount,
      );
      new Uint8Array(into.buffer).set(bytes, size * block.length);
    }
    toMilliseconds(block.columns[0]!, block.length, block.length + rowCount);
    block.length += rowCount;
    this.length += rowCount;
  }

  /** Yields between steps, so that other requests get their turn. Players' codes are below `playerCount`. */
  *eachPlayer(playerCount: number, take: (code: number, events: PlayerEvents) => void): Generator<void> {
    const next = new Int32Array(playerCount + 1);
    for (const block of this.blocks) {
      countPlayers(block, next);
      yield;
    }
    for (let code = 0; code < playerCount; code++) next[code + 1]! += next[code]!;

    const sorted = Array.from({ length: this.width }, () => new Float64Array(this.length));
    for (const block of this.blocks.splice(0)) {
      scatter(block, next, sorted);
      yield;
    }

    const events: PlayerEvents = {
      playerId: undefined,
      times: sorted[0]!,
      columns: sorted.slice(1),
      start: 0,
      end: 0,
    };
    for (let code = 0, lastYield = 0; code < playerCount; code++) {
      if (next[code] === events.end) continue;
      events.start = events.end;
      events.end = next[code]!;
      take(code, events);
      if (events.end - lastYield < ROWS_PER_BLOCK / 4) continue;
      lastYield = events.end;
      yield;
    }
  }
}

/** Reads the bytes of some doubles as 64-bit counts of microseconds. DuckDB's `epoch_ms` would take as long as its whole scan. */
function toMilliseconds(times: Float64Array, start: number, end: number): void {
  const words = new Int32Array(times.buffer);
  for (let row = start; row < end; row++)
    times[row] = Math.round((words[2 * row + 1]! * 2 ** 32 + (words[2 * row]! >>> 0)) / 1000);
}

function countPlayers({ players, length }: Block, counts: Int32Array): void {
  for (let row = 0; row < length; row++) counts[players[row]! + 1]!++;
}

/** Moves each row to its player's next free position. */
function scatter({ players, columns, length }: Block, next: Int32Array, sorted: Float64Array[]): void {
  const positions = players;
  for (let row = 0; row < length; row++) positions[row] = next[players[row]!]!++;
  columns.forEach((column, index) => {
    const into = sorted[index]!;
    for (let row = 0; row < length; row++) into[positions[row]!] = column[row]!;
  });
}
