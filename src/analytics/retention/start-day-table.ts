import type { Day } from '../calendar.js';
import type { Span } from './windows.js';

/**
 * The retention counts of the players of one series (a group of a breakdown) who started on one day. At any offset,
 * either all of them are eligible or none is, so every cohort and ratio, as of any day, is a sum over some of these.
 */
export interface StartDayCounts {
  day: Day;
  /** How many days after the calendar period these players' periods end. It is 0 unless time is counted from each start. */
  lag: number;
  /** The number of players. */
  size: number;
  /** How many of the players may have started earlier, because their start is only the oldest battle of a full log. */
  uncertainStarts: number;
  /** For each offset that was asked for, the number of players retained at it. */
  retained: ArrayLike<number>;
  /** For each offset, the number of actions that its retained players did up to and including it. */
  actions: ArrayLike<number>;
  /** For each bracket (a range of offsets) that was asked for, the number of players who were active in it. */
  bracketed: ArrayLike<number>;
}

/** The series of a player whom a filter leaves out. */
export const LEFT_OUT = -1;

/** Says which series each player of a block is in. It is dictionary-encoded: player `p` is in `seriesByCode[codes[p]]`. */
export interface SeriesColumn {
  codes: Uint16Array;
  seriesByCode: number[];
}

/** The range of start days that a table covers, and how many offsets (`points`) and brackets it counts. */
export interface TableShape {
  days: Span;
  points: number;
  brackets: number;
}

const SIZE = 0;
const UNCERTAIN_STARTS = 1;

/**
 * A sparse table with a row of counts for each series and start day that has players. The rows are packed into `cells`,
 * which callers' hot loops add to directly. A row holds the number of players, the uncertain starts, the retained
 * players for each offset, the actions for each offset, and the retained players for each bracket.
 */
export class StartDayTable {
  /** Where each part of a row begins, relative to the row. `end` is the row's length. */
  readonly layout: { points: number; actions: number; brackets: number; end: number };
  /** All the rows. Growing replaces the array, so read this field after `beginBlock`. */
  cells: Float64Array;
  /** For each player of the current block, where their row begins in `cells`. */
  readonly rowOf: Int32Array;

  /** A series has a slot for each start day in the range, and one more for all days outside it. */
  private readonly slotsPerSeries: number;
  /** For each slot of each series, with `LEFT_OUT` first: where its row begins in `cells`, or 0 if it has no row yet. */
  private rows: Int32Array = new Int32Array(0);
  private cellsUsed = 1;

  constructor(
    private readonly shape: TableShape,
    blockSize: number,
  ) {
    const points = UNCERTAIN_STARTS + 1;
    const brackets = points + 2 * shape.points;
    this.layout = { points, actions: points + shape.points, brackets, end: brackets + shape.brackets };
    this.slotsPerSeries = Math.max(0, shape.days.to - shape.days.from + 1) + 1;
    this.cells = new Float64Array(256 * this.layout.end);
    this.rowOf = new Int32Array(blockSize);
  }

  get bytes(): number {
    return this.cellsUsed * Float64Array.BYTES_PER_ELEMENT + this.rows.byteLength;
  }

  /** Begins a block of players: finds or creates each player's row, and counts the player in it. */
  beginBlock(
    { codes, seriesByCode }: SeriesColumn,
    startOf: Uint16Array,
    startIsUncertain: Uint8Array,
  ): void {
    const { rowOf, slotsPerSeries } = this;
    const firstSlots = Int32Array.from(seriesByCode, (series) => (series - LEFT_OUT) * slotsPerSeries);
    for (
      let assigned = 0;
      (assigned = this.assignRowsFrom(assigned, codes, firstSlots, startOf)) < rowOf.length;
    )
      this.addRow(rowOf[assigned]!);

    for (
      let playerIndex = startIsUncertain.indexOf(1);
      playerIndex >= 0;
      playerIndex = startIsUncertain.indexOf(1, playerIndex + 1)
    ) {
      this.cells[rowOf[playerIndex]! + UNCERTAIN_STARTS]!++;
    }
  }

  /** Returns a series' counts for each start day that has players, in day order. */
  counts(series: number): StartDayCounts[] {
    const { cells, layout, shape, slotsPerSeries } = this;
    const counts: StartDayCounts[] = [];
    const first = (series - LEFT_OUT) * slotsPerSeries;
    this.rows.subarray(first, first + slotsPerSeries - 1).forEach((row, dayIndex) => {
      if (row === 0) return;
      counts.push({
        day: shape.days.from + dayIndex,
        lag: 0,
        size: cells[row + SIZE]!,
        uncertainStarts: cells[row + UNCERTAIN_STARTS]!,
        retained: cells.subarray(row + layout.points, row + layout.actions),
        actions: cells.subarray(row + layout.actions, row + layout.brackets),
        bracketed: cells.subarray(row + layout.brackets, row + layout.end),
      });
    });
    return counts;
  }

  /**
   * Sets `rowOf` and counts the players from index `from` on, and returns the index at which it stopped. It stops at a
   * player whose row doesn't exist yet, and leaves that row's slot in `rowOf` for the caller to create, since a call
   * here would slow the loop.
   */
  private assignRowsFrom(
    from: number,
    codes: Uint16Array,
    firstSlots: Int32Array,
    startOf: Uint16Array,
  ): number {
    const { rowOf, rows, cells } = this;
    const firstDay = this.shape.days.from | 0;
    const outOfRangeSlot = (this.slotsPerSeries - 1) | 0;
    for (let playerIndex = from; playerIndex < rowOf.length; playerIndex++) {
      const day = startOf[playerIndex]! - firstDay;
      const slot =
        firstSlots[codes[playerIndex]!]! + (day >= 0 && day < outOfRangeSlot ? day : outOfRangeSlot);
      const row = slot < rows.length ? rows[slot]! : 0;
      rowOf[playerIndex] = row === 0 ? slot : row;
      if (row === 0) return playerIndex;
      cells[row + SIZE]!++;
    }
    return rowOf.length;
  }

  private addRow(slot: number): void {
    if (slot >= this.rows.length) {
      const rows = new Int32Array(2 * slot + this.slotsPerSeries);
      rows.set(this.rows);
      this.rows = rows;
    }
    this.rows[slot] = this.cellsUsed;
    this.cellsUsed += this.layout.end;
    if (this.cellsUsed > this.cells.length) {
      const cells = new Float64Array(2 * this.cellsUsed);
      cells.set(this.cells);
      this.cells = cells;
    }
  }
}
