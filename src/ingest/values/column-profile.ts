import { BOOLEAN_PAIRS, BOOLEAN_WORDS } from '../../analytics/boolean-words.js';
import { splitAmount } from '../../analytics/written-amounts.js';
import { DottedCells } from './dotted-cells.js';
import { MISSING } from './missing.js';
import { readNumber, type DecimalMark, type NumberInterpretations } from './numbers.js';
import { provenOrder, type DateOrder } from './times.js';

/** A column's inferred type. It is `mixed` if the sample had no values, and each cell is then typed separately. */
export type CellType = 'number' | 'boolean' | 'text' | 'mixed';

/**
 * Matches booleans as spreadsheets write them in English, German, French, Spanish and Portuguese, such as `TRUE` or
 * `FALSCH`. Group 1 is set for true.
 */
export const BOOLEAN = /^(?:(true|wahr|vrai|verdadero|verdadeiro)|false|falsch|faux|falso)$/i;

/** This fraction of a column's cells may differ from the column's type. So may one cell among four or more. */
const MAX_STRAY_FRACTION = 0.1;

/** Matches a number with a currency symbol, a percent sign or a short unit, such as `$5`, `12%` or `3.5 kg`. */
const WITH_UNIT = /^-?\p{Sc} ?[\d.,]+$|^-?[\d.,]+ ?(?:\p{Sc}|%| \p{L}{1,4})$/u;

/** Collects evidence from one column's cells about its type, its decimal mark and the order of its dates. */
export class ColumnProfile {
  /** The decimal marks and date orders that some cell proves: `12,5` proves a comma, and `25/04/2024` day first. */
  readonly decimalMarks = new Set<DecimalMark>();
  readonly dateOrders = new Set<DateOrder>();
  /** The decimal marks that amounts of money such as `4,99 €` prove, and those amounts' currencies. */
  readonly amountMarks = new Set<DecimalMark>();
  readonly currencies = new Set<string>();
  /** The decimal marks that are proved if every cell is a whole number: `1.234` is whole only with a decimal comma. */
  readonly wholeMarks = new Set<DecimalMark>();
  readonly dotted = new DottedCells();

  /** The distinct first parts and the distinct last parts of dates such as `24/01/05`. */
  private readonly shortDateEnds = [new Set<string>(), new Set<string>()] as const;
  private cells = 0;
  private numbers = 0;
  private booleans = 0;
  private withUnits = 0;
  /** Whether some cell has digits that must stay text, such as `007`. */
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
      addProvenMark(this.decimalMarks, number, (value) => value !== undefined);
      addProvenMark(this.wholeMarks, number, Number.isInteger);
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
      // Captures the first and last parts of a date with a two-digit year: `24` and `05` in `24/01/05`.
      /^(\d\d)[/.]\d\d?[/.](\d\d)\b/
        .exec(cell)
        ?.slice(1)
        .forEach((part, end) => this.shortDateEnds[end]!.add(part));
    }
  }

  /** Whether dates like `24/01/05` seem to begin with the year: their last part varies more, as a day would. */
  get mayBeYearFirst(): boolean {
    return this.shortDateEnds[1].size > this.shortDateEnds[0].size;
  }

  /** Whether the column is text although most of its cells look like numbers, which may surprise the user. */
  get isNearlyNumeric(): boolean {
    return this.type === 'text' && !this.hasCodes && this.numbers + this.withUnits > this.cells / 2;
  }

  /** Whether every cell is a word for true or false. A letter counts only if its opposite occurs: `F` may be a gender. */
  get isYesOrNo(): boolean {
    const words = this.yesNoWords;
    const isClear = (word: string): boolean =>
      ['yes', 'no'].includes(word) ||
      BOOLEAN_PAIRS.some((pair) => pair.includes(word) && pair.every((each) => words.has(each)));
    return words.size > 0 && this.yesNoCells + this.booleans === this.cells && [...words].every(isClear);
  }

  /** Whether the column holds amounts of money: numbers, some with a currency or an accountant's parentheses. */
  get isAmounts(): boolean {
    return this.amounts > 0 && this.amounts + this.numbers >= this.minMatchingCells && !this.hasCodes;
  }

  get type(): CellType {
    if (this.cells === 0) return 'mixed';
    const { minMatchingCells } = this;
    if (this.numbers >= minMatchingCells && !this.hasCodes && this.decimalMarks.size < 2) return 'number';
    return this.booleans >= minMatchingCells ? 'boolean' : 'text';
  }

  /** How many cells must be of one type for the column to have that type. */
  private get minMatchingCells(): number {
    return this.cells - Math.max(this.cells * MAX_STRAY_FRACTION, this.cells >= 4 ? 1 : 0);
  }

  /** Counts a cell if it is an amount of money, and returns whether it is one. */
  private addAmount(cell: string): boolean {
    const amount = splitAmount(cell);
    const interpretations = amount && readNumber(amount.number);
    if (!interpretations || interpretations === 'code') return false;
    this.amounts++;
    if (amount.currency !== undefined) this.currencies.add(amount.currency);
    addProvenMark(this.amountMarks, interpretations, (value) => value !== undefined);
    return true;
  }
}

/** Adds a decimal mark to `marks` if it is the only one under which the number passes `fits`. */
function addProvenMark(
  marks: Set<DecimalMark>,
  interpretations: NumberInterpretations,
  fits: (value: number | undefined) => boolean,
): void {
  if (fits(interpretations['.']) !== fits(interpretations[',']))
    marks.add(fits(interpretations['.']) ? '.' : ',');
}
