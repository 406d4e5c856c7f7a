import { isSafeIntegerText } from '../../analytics/numerals.js';
import type { Json } from '../../entities/json.js';
import { isVersionName } from '../../analytics/versions.js';
import { ZERO_DECIMAL_CURRENCY } from '../../analytics/written-amounts.js';
import { InputError } from '../../errors.js';
import { looseName, quoted, RecordError } from '../records.js';
import { BOOLEAN, ColumnProfile, type CellType } from './column-profile.js';
import { MISSING } from './missing.js';
import {
  readNumber,
  readWholeNumbers,
  withLeadingMinus,
  type DecimalMark,
  type NumberInterpretations,
} from './numbers.js';
import { provenOrder, readTime, type DateOrder, type TimeContext } from './times.js';
import { UTC, type ZoneClock } from './zone-clock.js';

/** Matches a currency whose prices have no decimals, such as `JPY` or `Rp`. */
const HAS_NO_DECIMALS = new RegExp(ZERO_DECIMAL_CURRENCY);

/** Thrown when a value can be parsed in two ways, and the part of the file profiled so far doesn't show which. */
export class AmbiguityError extends InputError {}

export interface ConventionOptions {
  /** The time zone of times that don't name one. */
  clock: ZoneClock;
  dateOrder?: DateOrder | undefined;
  decimalMark?: DecimalMark | undefined;
  /** The table's delimiter. Where it is a semicolon, the decimal mark is often a comma. */
  delimiter?: string | undefined;
  /** Set for records that arrive one by one, where no file or flag can resolve an ambiguous date. */
  isStream?: boolean;
  warn: (warning: string) => void;
}

/**
 * Parses cells according to one file's conventions: each column's type, decimal mark and date order. They are inferred
 * from the cells passed to `observe`, unless the user has set them.
 */
export class Conventions {
  private readonly profiles = new Map<string, ColumnProfile>();
  private readonly types = new Map<string, CellType>();
  private readonly timeContexts = new Map<string, TimeContext>();
  private readonly expectingText = new Set<string>();

  constructor(private readonly options: ConventionOptions) {}

  get isTable(): boolean {
    return this.options.delimiter !== undefined;
  }

  /** Adds a cell to its column's profile, from which the conventions are inferred. */
  observe(column: string, cell: string): void {
    this.profile(column).add(cell);
  }

  /** Parses a column's time. `clock` replaces the file's time zone, for a format that fixes its own. */
  time(column: string, value: Json | undefined, clock?: ZoneClock): Date {
    const context = this.timeContext(column);
    return readTime(value, clock ? { ...context, clock } : context);
  }

  /** Parses a cell such as `17.05.00` as a date, or returns undefined. Generated event ids depend on the result. */
  asDate(column: string, cell: string): Date | undefined {
    const order =
      this.options.dateOrder ?? provenOrder(cell) ?? soleItem(this.profile(column).dateOrders) ?? 'dmy';
    try {
      return readTime(cell, { clock: this.timeContext(column).clock, dateOrder: () => order });
    } catch (error) {
      if (error instanceof RecordError) return undefined;
      throw error;
    }
  }

  private timeContext(column: string): TimeContext {
    let context = this.timeContexts.get(column);
    if (!context) {
      // A header such as `time_utc` or `Date (GMT)` overrides the file's time zone.
      const saysUtc = /(utc|gmt)$/.test(looseName(column));
      context = {
        clock: saysUtc ? UTC : this.options.clock,
        dateOrder: (date) => this.dateOrder(column, date),
      };
      this.timeContexts.set(column, context);
    }
    return context;
  }

  /** Turns off the warnings about text in a column, because the caller converts that text or warns about it. */
  expectText(column: string): void {
    this.expectingText.add(column);
  }

  /**
   * Parses a table's cell as its column's type, or returns undefined for a missing value. Generated event ids are
   * hashed from the result, so it must never change between releases.
   */
  typed(column: string, cell: string): Json | undefined {
    if (cell === '') return undefined;
    const type = this.typeOf(column);
    if (type === 'text') return cell;
    if (type !== 'boolean' && isSafeIntegerText(cell)) return Number(cell);
    if (MISSING.test(cell)) return type === 'mixed' && /^(NA|None)$/.test(cell) ? cell : undefined;

    const boolean = type === 'number' ? null : BOOLEAN.exec(cell);
    if (boolean) return boolean[1] !== undefined;
    const number = type === 'boolean' ? undefined : this.number(column, cell);
    if (number === undefined && type !== 'mixed' && !this.expectingText.has(column)) {
      this.options.warn(
        `The column ${quoted(column)} holds ${type}s, but some cells are not. Those are kept as text.`,
      );
    }
    return number ?? cell;
  }

  /** Returns a column's type, which is fixed at the first call so that all rows of a file are read alike. */
  private typeOf(column: string): CellType {
    let type = this.types.get(column);
    if (type) return type;
    // A column of versions stays text, since version 1.10 is not version 1.1.
    const profile = isVersionName(column) ? undefined : this.profile(column);
    if (profile?.isNearlyNumeric && !this.expectingText.has(column)) {
      this.options.warn(
        `The column ${quoted(column)} is kept as text, since its numbers come with units, words or two decimal marks.`,
      );
    }
    this.types.set(column, (type = profile?.type ?? 'text'));
    return type;
  }

  /** Parses a cell as a number, or returns undefined. Throws an `AmbiguityError` if its decimal mark is unclear. */
  number(column: string, cell: string): number | undefined {
    return this.parseWithMark(column, cell, () => this.decimalMarkOf(column, cell));
  }

  /**
   * Parses the numeric part of an amount of money. If its decimal mark is unclear, this returns `'doubtful'` instead of
   * refusing the file, since the amount can stay text.
   */
  amount(column: string, number: string, currency = ''): number | 'doubtful' | undefined {
    const { '.': withPoint, ',': withComma } = this.interpretations(number);
    if (withPoint === undefined || withComma === undefined || withPoint === withComma)
      return withPoint ?? withComma;
    const mark = this.amountMark(column, number, currency);
    return mark === undefined ? 'doubtful' : mark === '.' ? withPoint : withComma;
  }

  /** Infers an ambiguous amount's decimal mark from its column, its currency, the other columns or the delimiter. */
  private amountMark(column: string, number: string, currency: string): DecimalMark | undefined {
    const { decimalMarks, amountMarks } = this.profile(column);
    const columnMark = soleItem(new Set([...decimalMarks, ...amountMarks]));
    if (columnMark) return columnMark;
    if (HAS_NO_DECIMALS.test(currency)) return number.includes('.') ? ',' : '.';
    const fileMark = this.decimalMarkOfFile();
    if (fileMark) return fileMark;

    const { delimiter, warn } = this.options;
    // Few prices have three decimals, so `1,200` has none, except where decimal commas are usual.
    if (number.includes(','))
      return delimiter === ',' || (delimiter !== ';' && currency !== 'EUR') ? '.' : undefined;
    if (delimiter !== ',') return undefined;
    warn(
      `Points in the column ${quoted(column)} are taken for decimal points. If they set off thousands, pass --decimal comma.`,
    );
    return '.';
  }

  /**
   * Parses a cell of a column that holds only whole numbers. `1.234` must then be 1234, but `45.000` may be 45 or
   * 45000. `siblings` are other whole-number columns, whose cells can show the decimal mark.
   */
  wholeNumber(column: string, cell: string, siblings: readonly string[] = []): number | undefined {
    const wholes = readWholeNumbers(cell);
    if (wholes.length < 2) return wholes[0];
    return this.parseWithMark(column, withLeadingMinus(cell), () => {
      const shownBy = (columns: readonly string[]): DecimalMark | undefined =>
        soleItem(new Set(columns.flatMap((each) => [...this.profile(each).wholeMarks])));
      const isUsual = cell.includes(',') || this.options.delimiter === ',';
      return (
        shownBy([column]) ?? shownBy(siblings) ?? this.decimalMarkOfFile() ?? (isUsual ? '.' : undefined)
      );
    });
  }

  /**
   * Whether the points in a numeric column of a comma-separated table are thousands separators. They are if the column
   * proves no decimal mark of its own, while the other columns prove a decimal comma.
   */
  hasThousandsPoints(column: string): boolean {
    const { delimiter, decimalMark } = this.options;
    const { type, decimalMarks } = this.profile(column);
    const isUndecided = delimiter === ',' && !decimalMark && type === 'number' && decimalMarks.size === 0;
    return isUndecided && !isVersionName(column) && this.decimalMarkOfFile() === ',';
  }

  profile(column: string): ColumnProfile {
    let profile = this.profiles.get(column);
    if (!profile) this.profiles.set(column, (profile = new ColumnProfile()));
    return profile;
  }

  /** Returns a cell's value under each decimal mark that the user hasn't ruled out. */
  private interpretations(cell: string): NumberInterpretations {
    const interpretations = readNumber(cell);
    if (interpretations === null || interpretations === 'code') return {};
    const { decimalMark } = this.options;
    return decimalMark ? { [decimalMark]: interpretations[decimalMark] } : interpretations;
  }

  /** Parses a number, calling `markOf` only if its value depends on the decimal mark. Throws if that finds no mark. */
  private parseWithMark(
    column: string,
    cell: string,
    markOf: () => DecimalMark | undefined,
  ): number | undefined {
    const { '.': withPoint, ',': withComma } = this.interpretations(cell);
    if (withPoint === undefined || withComma === undefined || withPoint === withComma)
      return withPoint ?? withComma;

    const mark = markOf();
    if (mark) return mark === '.' ? withPoint : withComma;
    throw new AmbiguityError(
      `${quoted(cell)} in the column ${quoted(column)} could be ${withPoint} or ${withComma}. ` +
        'Say which with --decimal point or --decimal comma.',
    );
  }

  private decimalMarkOf(column: string, cell: string): DecimalMark | undefined {
    const { delimiter } = this.options;
    const columnMark = soleItem(this.profile(column).decimalMarks);
    if (columnMark) return columnMark;
    if (cell.includes('.') && delimiter === ',') return '.';
    return this.decimalMarkOfFile();
  }

  /** Returns the one decimal mark that the numeric columns prove or, if they prove none, that the amounts prove. */
  private decimalMarkOfFile(): DecimalMark | undefined {
    const profiles = [...this.profiles.values()];
    const numberMarks = profiles.flatMap((profile) =>
      profile.type === 'number' ? [...profile.decimalMarks] : [],
    );
    const moneyMarks = profiles.flatMap((profile) => (profile.isAmounts ? [...profile.amountMarks] : []));
    const mark = soleItem(new Set(numberMarks.length > 0 ? numberMarks : moneyMarks));
    // Semicolons suggest decimal commas, and another column's point may be only a version's.
    return mark === '.' && this.options.delimiter === ';' ? undefined : mark;
  }

  /** Decides the order of a date such as `03/04/2024` from the user's option or the column's other dates, or throws. */
  private dateOrder(column: string, date: string): DateOrder {
    if (this.options.dateOrder) return this.options.dateOrder;
    const { dateOrders, mayBeYearFirst } = this.profile(column);
    if (this.options.isStream && !date.includes('.'))
      throw new InputError(
        `The date ${date} doesn't begin with a four-digit year. Send it like 2026-01-31T17:05:00Z.`,
      );
    const advice = 'Give the order of day and month with --date-order dmy or --date-order mdy';
    // The pattern matches a date such as `24-01-05`, whose year could be at either end.
    if (mayBeYearFirst || /^\d\d-\d\d-\d\d$/.test(date))
      throw new InputError(`The date ${date} doesn't show its year. ${advice}, or ymd.`);
    if (dateOrders.size > 1) {
      throw new InputError(
        `The column ${quoted(column)} has both day-first and month-first dates. ${advice}; the others will be rejected.`,
      );
    }
    // Nobody who writes the month first writes it with points.
    const order = soleItem(dateOrders) ?? (date.includes('.') ? 'dmy' : undefined);
    if (order) return order;
    throw new AmbiguityError(
      `The date ${date} could be day first or month first, and no date in the file settles it. ${advice}.`,
    );
  }
}

/** Returns a set's item if it has exactly one. */
function soleItem<Item>(items: ReadonlySet<Item>): Item | undefined {
  return items.size === 1 ? [...items][0] : undefined;
}
