import { DOTTED } from './times.js';

/** This many distinct valid dates show that a column holds dates. So many times of day would hardly all be valid. */
const CONCLUSIVE_DATE_COUNT = 5;

/** Collects evidence on whether a column's cells such as `17.05.26` are dates or times of day. */
export class DottedCells {
  private cells = 0;
  private dates = 0;
  /** Whether some valid date can't be a time of day, such as `25.05.26`. */
  private hasInvalidTime = false;
  /** The first few distinct dates, except those ending in `.00`, which is likelier a whole minute than the year 2000. */
  private readonly distinctDates = new Set<string>();

  add(cell: string): void {
    const parts = DOTTED.exec(cell);
    if (!parts) return;
    this.cells++;
    const [first, second, last] = [Number(parts[1]), Number(parts[2]), Number(parts[3])];
    const [smaller, larger] = [Math.min(first, second), Math.max(first, second)];
    if (smaller < 1 || smaller > 12 || larger > 31) return;
    this.dates++;
    this.hasInvalidTime ||= first > 23 || last > 59;
    if (last > 0 && this.distinctDates.size < CONCLUSIVE_DATE_COUNT) this.distinctDates.add(cell);
  }

  get meaning(): 'dates' | 'times' | 'either' {
    if (this.dates < this.cells * 0.9) return 'times';
    if (this.hasInvalidTime || this.distinctDates.size === CONCLUSIVE_DATE_COUNT) return 'dates';
    return this.distinctDates.size > 0 ? 'either' : 'times';
  }
}
