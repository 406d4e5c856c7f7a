import { periodTable, type Day, type Period } from '../calendar.js';
import { ANY_KIND, runsOf, type ActivityBlock } from '../retention/activity-block.js';
import type { SeriesColumn } from '../retention/start-day-table.js';
import type { Span } from '../retention/windows.js';
import { SeriesGrid } from './series-grid.js';

/** The gap recorded for a new player: one whose first activity is in the same period as their start (such as install). */
const NEW = 0;

/**
 * Counts active players for DAU, WAU, MAU and the lifecycle metrics, in one pass. It counts each day's active players
 * by their gap: the days since their previous active day. That gives the exact distinct players of any short span,
 * because each player has just one active day in the span whose gap leads back to before the span.
 *
 * A series (one group of a breakdown) has a row in `grid`, with the count of a gap and a day at
 * `gap * dayCount + dayIndex`.
 */
export class ActivePlayerCounter {
  readonly grid: SeriesGrid;
  /** Longer gaps are counted as this one. It covers both the 30 days of MAU and two whole periods. */
  private readonly maxGap: number;
  private readonly dayCount: number;
  /** For each gap, where its counts begin in a row. The lookup saves the hot loop two unpredictable branches. */
  private readonly cellOfGap = new Int32Array(0x10000);
  private readonly periodDays: number;
  private readonly periods: Uint16Array;
  /** Has a 1 at the id of each activity kind (a combination of event name, mode and format) that counts as active. */
  private readonly kinds: Uint8Array;
  /** For each player of the current block, the latest active day seen so far, or 0 for none. */
  private readonly lastDayOf: Uint16Array;

  constructor(
    private readonly days: Span,
    period: Period,
    kinds: Uint8Array | null,
    blockSize: number,
  ) {
    this.maxGap = period === 'MONTH' ? 62 : 30;
    this.dayCount = days.to - days.from + 1;
    this.periodDays = { DAY: 1, WEEK: 7, MONTH: 31 }[period];
    this.cellOfGap.fill(this.maxGap * this.dayCount);
    for (let gap = 0; gap < this.maxGap; gap++) this.cellOfGap[gap] = gap * this.dayCount;
    this.grid = new SeriesGrid((this.maxGap + 1) * this.dayCount);
    this.periods = periodTable(period);
    this.kinds = kinds ?? new Uint8Array(ANY_KIND + 1).fill(1, ANY_KIND);
    this.lastDayOf = new Uint16Array(blockSize);
  }

  /** Counts one block of players. `series` says which series each of them is in. */
  add(block: ActivityBlock, series: SeriesColumn): void {
    const { start, age, firstEntry, player } = block;
    const rowOf = this.grid.beginBlock(series);
    const { cells } = this.grid;
    const { periods, cellOfGap } = this;
    const [firstDay, dayCount] = [this.days.from | 0, this.dayCount | 0];
    const lastDayOf = this.lastDayOf.fill(0);

    // Visiting runs in order of age (days since the player's start) gives each player's days in date order.
    for (const run of runsOf(block, this.kinds).sort((a, b) => age[a]! - age[b]!)) {
      const days = age[run]! | 0;
      const mayBeNew = days < this.periodDays;
      for (let entry = firstEntry[run]! | 0, end = firstEntry[run + 1]! | 0; entry < end; entry++) {
        const playerIndex = player[entry]!;
        const day = start[playerIndex]! + days;
        const lastDay = lastDayOf[playerIndex]!;
        lastDayOf[playerIndex] = day;
        const dayIndex = day - firstDay;
        if (dayIndex < 0 || dayIndex >= dayCount || lastDay === day) continue;
        const isNew = mayBeNew && lastDay === 0 && periods[day] === periods[day - days];
        cells[(rowOf[playerIndex]! + (isNew ? NEW : cellOfGap[day - lastDay]!) + dayIndex) | 0]!++;
      }
    }
  }

  /**
   * A quicker `add` that finds no gaps, so afterwards only the number of active players on single days is correct. It
   * may be used only when activity of any kind counts.
   */
  addWithoutGaps(block: ActivityBlock, series: SeriesColumn): void {
    const { start, age, firstEntry, player } = block;
    const rowOf = this.grid.beginBlock(series);
    const { cells } = this.grid;
    const dayCount = this.dayCount | 0;
    for (const run of runsOf(block, this.kinds)) {
      const shift = (age[run]! - this.days.from) | 0;
      for (let entry = firstEntry[run]! | 0, end = firstEntry[run + 1]! | 0; entry < end; entry++) {
        const playerIndex = player[entry]!;
        const dayIndex = start[playerIndex]! + shift;
        if (dayIndex >= 0 && dayIndex < dayCount) cells[(rowOf[playerIndex]! + NEW + dayIndex) | 0]!++;
      }
    }
  }

  /** Returns the functions that answer queries about one series. Call it after all blocks have been added. */
  activity(series: number): ActivePlayerCounts {
    const { dayCount, maxGap, days } = this;
    const counts = this.grid.row(series).slice();
    // Make the counts cumulative, so that each covers its own gap and all longer ones. New players count as the longest.
    for (let dayIndex = 0; dayIndex < dayCount; dayIndex++)
      counts[maxGap * dayCount + dayIndex]! += counts[NEW * dayCount + dayIndex]!;
    for (let cell = maxGap * dayCount - 1; cell >= dayCount; cell--)
      counts[cell]! += counts[cell + dayCount]!;

    function sum({ from, to }: Span, gapOf: (day: Day) => number): number {
      let total = 0;
      for (let day = from; day <= to; day++) total += counts[gapOf(day) * dayCount + day - days.from]!;
      return total;
    }
    return {
      players: (span, absentSince = span.from) => sum(span, (day) => day - absentSince + 1),
      newPlayers: (span) => sum(span, () => NEW),
      playerDays: (span) => sum(span, () => 1),
    };
  }
}

/** Counts of one series' active players, over any short span of the counted days. */
export interface ActivePlayerCounts {
  /**
   * Counts the distinct players who were active in a span. With `absentSince`, it counts only those who were inactive
   * from that day until the span began.
   */
  players(span: Span, absentSince?: Day): number;
  /** Counts the players whose first activity is in the span, and in the same period as their start. */
  newPlayers(span: Span): number;
  /** Sums each day's active players over the span. */
  playerDays(span: Span): number;
}
