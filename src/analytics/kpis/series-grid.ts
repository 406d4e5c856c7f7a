import { LEFT_OUT, type SeriesColumn } from '../retention/start-day-table.js';

/** A row of sums for each series, in one array. Players who are left out add to a row that nobody reads. */
export class SeriesGrid {
  /** It is replaced as it grows, which only `place` makes it do. */
  cells = new Float64Array(0);
  private rowOf = new Int32Array(0);

  constructor(private readonly width: number) {}

  bytesFor(series: number): number {
    return (series + 1) * this.width * Float64Array.BYTES_PER_ELEMENT;
  }

  /** Begins a block, and returns where each player's row begins. */
  place({ codes, seriesByCode }: SeriesColumn): Int32Array {
    const rows = Int32Array.from(seriesByCode, (series) => (series - LEFT_OUT) * this.width);
    this.reach(Math.max(...rows) + this.width);
    if (this.rowOf.length !== codes.length) this.rowOf = new Int32Array(codes.length);
    const { rowOf } = this;
    if (rows.length === 1) return rowOf.fill(rows[0]!);
    for (let player = 0; player < codes.length; player++) rowOf[player] = rows[codes[player]!]!;
    return rowOf;
  }

  row(series: number): Float64Array {
    const first = (series - LEFT_OUT) * this.width;
    this.reach(first + this.width);
    return this.cells.subarray(first, first + this.width);
  }

  private reach(length: number): void {
    if (length <= this.cells.length) return;
    const cells = new Float64Array(length);
    cells.set(this.cells);
    this.cells = cells;
  }
}
