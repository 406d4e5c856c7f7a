import { LEFT_OUT, type SeriesColumn } from '../retention/start-day-table.js';

/**
 * A row of `width` sums for each series (a group of a breakdown), all in one flat array. Players whom a filter leaves
 * out add to an extra first row that is never read, so that callers' loops need no branch for them.
 */
export class SeriesGrid {
  /** The rows, which callers add to directly. Growing replaces the array, so read this field after `beginBlock`. */
  cells = new Float64Array(0);
  private rowOf = new Int32Array(0);

  constructor(private readonly width: number) {}

  /** Returns the memory that the grid needs for this many series. */
  bytesFor(series: number): number {
    return (series + 1) * this.width * Float64Array.BYTES_PER_ELEMENT;
  }

  /** Makes room for the series of a block of players. Returns, for each player, the offset of their row in `cells`. */
  beginBlock({ codes, seriesByCode }: SeriesColumn): Int32Array {
    const rows = Int32Array.from(seriesByCode, (series) => (series - LEFT_OUT) * this.width);
    this.ensureCapacity(Math.max(...rows) + this.width);
    if (this.rowOf.length !== codes.length) this.rowOf = new Int32Array(codes.length);
    const { rowOf } = this;
    if (rows.length === 1) return rowOf.fill(rows[0]!);
    for (let player = 0; player < codes.length; player++) rowOf[player] = rows[codes[player]!]!;
    return rowOf;
  }

  /** Returns a view of one series' sums. */
  row(series: number): Float64Array {
    const first = (series - LEFT_OUT) * this.width;
    this.ensureCapacity(first + this.width);
    return this.cells.subarray(first, first + this.width);
  }

  private ensureCapacity(length: number): void {
    if (length <= this.cells.length) return;
    const cells = new Float64Array(length);
    cells.set(this.cells);
    this.cells = cells;
  }
}
