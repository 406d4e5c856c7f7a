import type { Day } from '../calendar.js';
import type { Span } from './windows.js';

/**
 * The counts for the players of one series who started on one day. They are all eligible at an offset or none is,
 * so any cohort, ratio or `through` is a sum over some of these.
 */
export interface StartDayCounts {
  day: Day;
  /** How many days later than a calendar day's their periods end. It is 0 unless time is counted from each start. */
  lag: number;
  size: number;
  /** How many of them have a start that is only a first sighting. */
  uncertainStarts: number;
  /** These two follow the plan's `offsets`. */
  retained: ArrayLike<number>;
  actions: ArrayLike<number>;
  /** Follows the plan's `brackets`. */
  bracketed: ArrayLike<number>;
}

/** The series of a player whom a filter leaves out. */
export const LEFT_OUT = -1;

/** Player `p` of a block is in the series `seriesByCode[codes[p]]`. */
export interface SeriesColumn {
  codes: Uint16Array;
  seriesByCode: number[];
}

export interface TableShape {
  days: Span;
  points: number;
  brackets: number;
}

const SIZE = 0;
const UNCERTAIN_STARTS = 1;

/** A row of counts for each series and start day. The tally's loops add to `cells` directly. */
export class StartDayTable {
  /** Where each part of a row begins. */
  readonly layout: { points: number; actions: number; brackets: number; end: number };
  /** It is replaced as it grows, which only `place` makes it do. */
  cells: Float64Array;
  /** By player of the current block, where their row begins. */
  readonly rowOf: Int32Array;

  /** A series' days, and one more place for every other day. */
  private readonly places: number;
  /** By series, `LEFT_OUT` first, and place: where the row begins in `cells`, or 0 until it has a player. */
  private rows: Int32Array = new Int32Array(0);
  private cellsUsed = 1;

  constructor(
    private readonly shape: TableShape,
    blockSize: number,
  ) {
    const points = UNCERTAIN_STARTS + 1;
    const brackets = points + 2 * shape.points;
    this.layout = { points, actions: points + shape.points, brackets, end: brackets + shape.brackets };
    this.places = Math.max(0, shape.days.to - shape.days.from + 1) + 1;
    this.cells = new Float64Array(256 * this.layout.end);
    this.rowOf = new Int32Array(blockSize);
  }

  get bytes(): number {
    return this.cellsUsed * Float64Array.BYTES_PER_ELEMENT + this.rows.byteLength;
  }

  /** Begins a block: finds each player's row, and counts them into its size. */
  place({ codes, seriesByCode }: SeriesColumn, startOf: Uint16Array, startIsUncertain: Uint8Array): void {
    const { rowOf, places } = this;
    const firstPlaces = Int32Array.from(seriesByCode, (series) => (series - LEFT_OUT) * places);
    for (let placed = 0; (placed = this.placeFrom(placed, codes, firstPlaces, startOf)) < rowOf.length;)
      this.addRow(rowOf[placed]!);

    for (let who = startIsUncertain.indexOf(1); who >= 0; who = startIsUncertain.indexOf(1, who + 1)) {
      this.cells[rowOf[who]! + UNCERTAIN_STARTS]!++;
    }
  }

  /** A series' counts, in day order. */
  counts(series: number): StartDayCounts[] {
    const { cells, layout, shape, places } = this;
    const counts: StartDayCounts[] = [];
    const first = (series - LEFT_OUT) * places;
    this.rows.subarray(first, first + places - 1).forEach((row, place) => {
      if (row === 0) return;
      counts.push({
        day: shape.days.from + place,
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

  /** Stops at a player whose row is yet to be made, and leaves its place in `rowOf`. A call would slow the loop. */
  private placeFrom(from: number, codes: Uint16Array, firstPlaces: Int32Array, startOf: Uint16Array): number {
    const { rowOf, rows, cells } = this;
    const firstDay = this.shape.days.from | 0;
    const elsewhere = (this.places - 1) | 0;
    for (let who = from; who < rowOf.length; who++) {
      const day = startOf[who]! - firstDay;
      const place = firstPlaces[codes[who]!]! + (day >= 0 && day < elsewhere ? day : elsewhere);
      const row = place < rows.length ? rows[place]! : 0;
      rowOf[who] = row === 0 ? place : row;
      if (row === 0) return who;
      cells[row + SIZE]!++;
    }
    return rowOf.length;
  }

  private addRow(at: number): void {
    if (at >= this.rows.length) {
      const rows = new Int32Array(2 * at + this.places);
      rows.set(this.rows);
      this.rows = rows;
    }
    this.rows[at] = this.cellsUsed;
    this.cellsUsed += this.layout.end;
    if (this.cellsUsed > this.cells.length) {
      const cells = new Float64Array(2 * this.cellsUsed);
      cells.set(this.cells);
      this.cells = cells;
    }
  }
}
