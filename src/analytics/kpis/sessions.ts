import type { SeriesColumn } from '../retention/start-day-table.js';
import type { Span } from '../retention/windows.js';
import { SeriesGrid } from './series-grid.js';

/**
 * The sessions of a block of players, packed as three 32-bit words for each player and day: `player << 16 | day`, the
 * number of sessions, and their total length in milliseconds.
 */
export type SessionBlock = Int32Array;
export const SESSION_WORDS = 3;

/** Sums the number and length of sessions, by series (a group of a breakdown) and by the day on which they began. */
export class SessionCounter {
  /** Each series' row has two cells for each day: the number of sessions, and their milliseconds. */
  private readonly grid: SeriesGrid;

  constructor(private readonly days: Span) {
    this.grid = new SeriesGrid(2 * (days.to - days.from + 1));
  }

  add(block: SessionBlock, series: SeriesColumn): void {
    const rowOf = this.grid.beginBlock(series);
    const { cells } = this.grid;
    const [from, to] = [this.days.from | 0, this.days.to | 0];
    for (let at = 0; at < block.length; at += SESSION_WORDS) {
      const day = block[at]! & 0xffff;
      if (day < from || day > to) continue;
      const cell = (rowOf[block[at]! >> 16]! + 2 * (day - from)) | 0;
      cells[cell]! += block[at + 1]!;
      cells[cell + 1]! += block[at + 2]!;
    }
  }

  /** Returns the number and total length of a series' sessions that began in a span of days. */
  total(series: number, { from, to }: Span): { sessions: number; ms: number } {
    const row = this.grid.row(series);
    const total = { sessions: 0, ms: 0 };
    for (let dayIndex = from - this.days.from; dayIndex <= to - this.days.from; dayIndex++) {
      total.sessions += row[2 * dayIndex]!;
      total.ms += row[2 * dayIndex + 1]!;
    }
    return total;
  }
}
