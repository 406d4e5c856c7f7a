import { BOOLEAN_PAIRS, BOOLEAN_WORDS } from '../../analytics/boolean-words.js';
import { splitAmount } from '../../analytics/written-amounts.js';
import { DottedCells } from './dotted-cells.js';
import { MISSING } from './missing.js';
import { readNumber, type DecimalMark, type NumberReadings } from './numbers.js';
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
  /** The decimal marks that amounts such as `4,99 €` can't be read without, and those amounts' currencies. */
  readonly amountMarks = new Set<DecimalMark>();
  readonly currencies = new Set<string>();
  /** The decimal marks without which some cell is not a whole number: a comma, for `1.234`. */
  readonly wholeMarks = new Set<DecimalMark>();
  readonly dotted = new DottedCells();

  /** The first and last parts of dates such as `24/01/05`. */
  private readonly shortDateEnds = [new Set<string>(), new Set<string>()] as const;
  private cells = 0;
  private numbers = 0;
  private booleans = 0;
  private withUnits = 0;
  private hasCodes = false;
  private amounts = 0;
  private readonly yesNoWords = new Set<string>();
  private yesNoCells = 0;

  add(cell: string): void {
    if (cell === '' || MISSING.test(cell)) return;
    this.cells++;
    const number = readNumber(cell);
    if (number === 'code') {
      this.hasCodes = true;
    } else if (number) {
      this.numbers++;
      addOnlyMark(this.decimalMarks, number, (reading) => reading !== undefined);
      addOnlyMark(this.wholeMarks, number, Number.isInteger);
    } else if (BOOLEAN.test(cell)) {
      this.booleans++;
    } else if (BOOLEAN_WORDS.has(cell.toLowerCase())) {
      this.yesNoCells++;
      this.yesNoWords.add(cell.toLowerCase());
    } else if (this.addAmount(cell) || WITH_UNIT.test(cell)) {
      this.withUnits++;
    } else {
      this.dotted.add(cell);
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

  /** Every cell is a word for true or false. A letter counts only beside its opposite: `F` alone may be a gender. */
  get isYesOrNo(): boolean {
    const words = this.yesNoWords;
    const isClear = (word: string): boolean =>
      ['yes', 'no'].includes(word) ||
      BOOLEAN_PAIRS.some((pair) => pair.includes(word) && pair.every((each) => words.has(each)));
    return words.size > 0 && this.yesNoCells + this.booleans === this.cells && [...words].every(isClear);
  }

  /** Numbers, some of which have a currency or an accountant's parentheses. */
  get isAmounts(): boolean {
    return this.amounts > 0 && this.amounts + this.numbers >= this.enough && !this.hasCodes;
  }

  get type(): CellType {
    if (this.cells === 0) return 'mixed';
    const { enough } = this;
    if (this.numbers >= enough && !this.hasCodes && this.decimalMarks.size < 2) return 'number';
    return this.booleans >= enough ? 'boolean' : 'text';
  }

  /** How many cells of a type make it the column's. */
  private get enough(): number {
    return this.cells - Math.max(this.cells * STRAY_SHARE, this.cells >= 4 ? 1 : 0);
  }

  private addAmount(cell: string): boolean {
    const amount = splitAmount(cell);
    const readings = amount && readNumber(amount.number);
    if (!readings || readings === 'code') return false;
    this.amounts++;
    if (amount.currency !== undefined) this.currencies.add(amount.currency);
    addOnlyMark(this.amountMarks, readings, (reading) => reading !== undefined);
    return true;
  }
}

/** Adds a decimal mark if its reading fits, and the other's doesn't. */
function addOnlyMark(
  marks: Set<DecimalMark>,
  readings: NumberReadings,
  fits: (reading: number | undefined) => boolean,
): void {
  if (fits(readings['.']) !== fits(readings[','])) marks.add(fits(readings['.']) ? '.' : ',');
}
