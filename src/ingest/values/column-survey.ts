import { MISSING } from './missing.js';
import { readNumber, type DecimalMark } from './numbers.js';
import { provenOrder, type DateOrder } from './times.js';

/** `mixed` is for a column with nothing to judge by, whose cells are typed one by one. */
export type CellType = 'number' | 'boolean' | 'text' | 'mixed';

/** As spreadsheets write them in English, German, French, Spanish and Portuguese. */
export const BOOLEAN = /^(?:(true|wahr|vrai|verdadero|verdadeiro)|false|falsch|faux|falso)$/i;

/** A column keeps its type through this share of stray cells, or through one among four or more. */
const STRAY_SHARE = 0.1;

const WITH_UNIT = /^-?\p{Sc} ?[\d.,]+$|^-?[\d.,]+ ?(?:\p{Sc}|%| \p{L}{1,4})$/u;

/** What one column's cells show about how to read them. */
export class ColumnSurvey {
  /** The marks and orders that some cell can't be read without. */
  readonly decimalMarks = new Set<DecimalMark>();
  readonly dateOrders = new Set<DateOrder>();

  /** The first and last parts of dates such as `24/01/05`. */
  private readonly shortDateEnds = [new Set<string>(), new Set<string>()] as const;
  private cells = 0;
  private numbers = 0;
  private booleans = 0;
  private withUnits = 0;
  private hasCodes = false;

  add(cell: string): void {
    if (cell === '' || MISSING.test(cell)) return;
    this.cells++;
    const number = readNumber(cell);
    if (number === 'code') {
      this.hasCodes = true;
    } else if (number) {
      this.numbers++;
      if (number[','] === undefined) this.decimalMarks.add('.');
      if (number['.'] === undefined) this.decimalMarks.add(',');
    } else if (BOOLEAN.test(cell)) {
      this.booleans++;
    } else if (WITH_UNIT.test(cell)) {
      this.withUnits++;
    } else {
      const order = provenOrder(cell);
      if (order) this.dateOrders.add(order);
      /^(\d\d)[/.]\d\d?[/.](\d\d)\b/
        .exec(cell)
        ?.slice(1)
        .forEach((part, end) => this.shortDateEnds[end]!.add(part));
    }
  }

  /** Dates without a long year whose last part varies more than their first, as a day does more than a year. */
  get mayBeYearFirst(): boolean {
    return this.shortDateEnds[1].size > this.shortDateEnds[0].size;
  }

  /** Text that the user may well take for numbers. */
  get isNearlyNumeric(): boolean {
    return this.type === 'text' && !this.hasCodes && this.numbers + this.withUnits > this.cells / 2;
  }

  get type(): CellType {
    if (this.cells === 0) return 'mixed';
    const enough = this.cells - Math.max(this.cells * STRAY_SHARE, this.cells >= 4 ? 1 : 0);
    if (this.numbers >= enough && !this.hasCodes && this.decimalMarks.size < 2) return 'number';
    return this.booleans >= enough ? 'boolean' : 'text';
  }
}
