import { periodTable, type Day, type Period } from '../calendar.js';
import { ANY_KIND, runsOf, type ActivityBlock } from '../retention/activity-block.js';
import type { SeriesColumn } from '../retention/start-day-table.js';
import type { Span } from '../retention/windows.js';
import { SeriesGrid } from './series-grid.js';

/** Stands for the gap before a player's first activity, if that is in the period of their start. */
const NEW = 0;

/**
 * Counts each day's active players by the gap since their previous active day. That is enough to count the distinct
 * players of any short span exactly: each is counted on the one day whose gap reaches back out of the span.
 */
export class GapTally {
  readonly grid: SeriesGrid;
  /** Longer gaps count as this. It passes 30 days, and two periods. */
  private readonly longest: number;
  private readonly length: number;
  /** Where each gap's counts begin. A table spares the pass two branches that it could not predict. */
  private readonly cellOfGap = new Int32Array(0x10000);
  private readonly periodDays: number;
  private readonly periods: Uint16Array;
  private readonly kinds: Uint8Array;
  private readonly lastDayOf: Uint16Array;

  constructor(
    private readonly days: Span,
    period: Period,
    kinds: Uint8Array | null,
    blockSize: number,
  ) {
    this.longest = period === 'MONTH' ? 62 : 30;
    this.length = days.to - days.from + 1;
    this.periodDays = { DAY: 1, WEEK: 7, MONTH: 31 }[period];
    this.cellOfGap.fill(this.longest * this.length);
    for (let gap = 0; gap < this.longest; gap++) this.cellOfGap[gap] = gap * this.length;
    this.grid = new SeriesGrid((this.longest + 1) * this.length);
    this.periods = periodTable(period);
    this.kinds = kinds ?? new Uint8Array(ANY_KIND + 1).fill(1, ANY_KIND);
    this.lastDayOf = new Uint16Array(blockSize);
  }

  add(block: ActivityBlock, series: SeriesColumn): void {
    const { start, age, firstEntry, player } = block;
    const rowOf = this.grid.place(series);
    const { cells } = this.grid;
    const { periods, cellOfGap } = this;
    const [firstDay, length] = [this.days.from | 0, this.length | 0];
    const lastDayOf = this.lastDayOf.fill(0);

    // In order of age, each player's days come in order.
    for (const run of runsOf(block, this.kinds).sort((a, b) => age[a]! - age[b]!)) {
      const days = age[run]! | 0;
      const mayBeNew = days < this.periodDays;
      for (let entry = firstEntry[run]! | 0, end = firstEntry[run + 1]! | 0; entry < end; entry++) {
        const who = player[entry]!;
        const day = start[who]! + days;
        const lastDay = lastDayOf[who]!;
        lastDayOf[who] = day;
        const place = day - firstDay;
        if (place < 0 || place >= length || lastDay === day) continue;
        const isNew = mayBeNew && lastDay === 0 && periods[day] === periods[day - days];
        cells[(rowOf[who]! + (isNew ? NEW : cellOfGap[day - lastDay]!) + place) | 0]!++;
      }
    }
  }

  /** Quicker, but it finds no gaps: only figures of single days are then right. For activity of any kind. */
  addDays(block: ActivityBlock, series: SeriesColumn): void {
    const { start, age, firstEntry, player } = block;
    const rowOf = this.grid.place(series);
    const { cells } = this.grid;
    const length = this.length | 0;
    for (const run of runsOf(block, this.kinds)) {
      const shift = (age[run]! - this.days.from) | 0;
      for (let entry = firstEntry[run]! | 0, end = firstEntry[run + 1]! | 0; entry < end; entry++) {
        const who = player[entry]!;
        const place = start[who]! + shift;
        if (place >= 0 && place < length) cells[(rowOf[who]! + NEW + place) | 0]!++;
      }
    }
  }

  /** Ends the count for a series. */
  activity(series: number): Activity {
    const { length, longest, days } = this;
    const counts = this.grid.row(series).slice();
    // Each count becomes that of its gap and all longer ones.
    for (let place = 0; place < length; place++)
      counts[longest * length + place]! += counts[NEW * length + place]!;
    for (let cell = longest * length - 1; cell >= length; cell--) counts[cell]! += counts[cell + length]!;

    function sum({ from, to }: Span, gapOf: (day: Day) => number): number {
      let total = 0;
      for (let day = from; day <= to; day++) total += counts[gapOf(day) * length + day - days.from]!;
      return total;
    }
    return {
      players: (span, absentSince = span.from) => sum(span, (day) => day - absentSince + 1),
      newPlayers: (span) => sum(span, () => NEW),
      playerDays: (span) => sum(span, () => 1),
    };
  }
}

export interface Activity {
  /** The distinct players who were active in a span. With `absentSince`, only those who weren't from then until it. */
  players(span: Span, absentSince?: Day): number;
  newPlayers(span: Span): number;
  playerDays(span: Span): number;
}
