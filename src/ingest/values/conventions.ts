import type { Json } from '../../entities/json.js';
import { inWords } from '../../analytics/words.js';
import { InputError } from '../../errors.js';
import { looseName, quoted } from '../records.js';
import { BOOLEAN, ColumnSurvey, type CellType } from './column-survey.js';
import { MISSING } from './missing.js';
import { readNumber, type DecimalMark } from './numbers.js';
import { readTime, type DateOrder, type TimeContext } from './times.js';
import { ZoneClock } from './zone-clock.js';

/** Version 1.10 is not version 1.1, so such a column is text. */
const VERSION =
  /(?:(?<!con|\b(?:a|di|in|re))version|\bver|^(?:(?:app|client|game) )?(?:build|patch))(?: ?(?:name|number|string))?$/;

/** A value has two readings, and what has been seen of the file doesn't say which. */
export class AmbiguityError extends InputError {}

export interface ConventionOptions {
  clock: ZoneClock;
  dateOrder?: DateOrder | undefined;
  decimalMark?: DecimalMark | undefined;
  /** The table's delimiter. Where it is a semicolon, the decimal mark is often a comma. */
  delimiter?: string | undefined;
  /** Records that come one by one have no file to settle a doubt, and no command line. */
  isStream?: boolean;
  warn: (warning: string) => void;
}

/** How one file writes its numbers and dates, learned from its own cells unless the user has said. */
export class Conventions {
  private readonly surveys = new Map<string, ColumnSurvey>();
  private readonly types = new Map<string, CellType>();
  private readonly timeContexts = new Map<string, TimeContext>();

  constructor(private readonly options: ConventionOptions) {}

  observe(column: string, cell: string): void {
    this.survey(column).add(cell);
  }

  time(column: string, value: Json | undefined): Date {
    let context = this.timeContexts.get(column);
    if (!context) {
      const saysUtc = /(utc|gmt)$/.test(looseName(column));
      context = {
        clock: saysUtc ? new ZoneClock('UTC') : this.options.clock,
        dateOrder: (date) => this.dateOrder(column, date),
      };
      this.timeContexts.set(column, context);
    }
    return readTime(value, context);
  }

  /** A table's cell as a value of its column's type. Undefined means that it has none. */
  typed(column: string, cell: string): Json | undefined {
    if (cell === '') return undefined;
    const type = this.typeOf(column);
    if (type === 'text') return cell;
    if (type !== 'boolean' && /^-?(?:0|[1-9]\d{0,14})$/.test(cell)) return Number(cell);
    if (MISSING.test(cell)) return type === 'mixed' && /^(NA|None)$/.test(cell) ? cell : undefined;

    const boolean = type === 'number' ? null : BOOLEAN.exec(cell);
    if (boolean) return boolean[1] !== undefined;
    const number = type === 'boolean' ? undefined : this.number(column, cell);
    if (number === undefined && type !== 'mixed') {
      this.options.warn(
        `The column ${quoted(column)} holds ${type}s, but some cells are not. Those are kept as text.`,
      );
    }
    return number ?? cell;
  }

  /** A type is fixed when it is first asked for, so that all rows of a file are read alike. */
  private typeOf(column: string): CellType {
    let type = this.types.get(column);
    if (type) return type;
    const survey = VERSION.test(inWords(column)) ? undefined : this.survey(column);
    if (survey?.isNearlyNumeric) {
      this.options.warn(
        `The column ${quoted(column)} is kept as text, since its numbers come with units, words or two decimal marks.`,
      );
    }
    this.types.set(column, (type = survey?.type ?? 'text'));
    return type;
  }

  /** A cell as a number, if it is one. */
  number(column: string, cell: string): number | undefined {
    const readings = readNumber(cell);
    if (readings === null || readings === 'code') return undefined;
    if (this.options.decimalMark) return readings[this.options.decimalMark];
    const { '.': withPoint, ',': withComma } = readings;
    if (withPoint === undefined || withComma === undefined || withPoint === withComma)
      return withPoint ?? withComma;

    const mark = this.decimalMarkOf(column, cell);
    if (mark) return readings[mark];
    throw new AmbiguityError(
      `${quoted(cell)} in the column ${quoted(column)} could be ${withPoint} or ${withComma}. ` +
        'Say which with --decimal point or --decimal comma.',
    );
  }

  private decimalMarkOf(column: string, cell: string): DecimalMark | undefined {
    const { delimiter } = this.options;
    const own = only(this.survey(column).decimalMarks);
    if (own) return own;
    if (cell.includes('.') && delimiter === ',') return '.';
    const others = [...this.surveys.values()].filter((survey) => survey.type === 'number');
    const mark = only(new Set(others.flatMap((survey) => [...survey.decimalMarks])));
    // Semicolons suggest decimal commas, and another column's point may be only a version's.
    return mark === '.' && delimiter === ';' ? undefined : mark;
  }

  private dateOrder(column: string, date: string): DateOrder {
    if (this.options.dateOrder) return this.options.dateOrder;
    const { dateOrders, mayBeYearFirst } = this.survey(column);
    if (this.options.isStream && !date.includes('.'))
      throw new InputError(
        `The date ${date} doesn't begin with a four-digit year. Send it like 2026-01-31T17:05:00Z.`,
      );
    const advice = 'Give the order of day and month with --date-order dmy or --date-order mdy';
    if (mayBeYearFirst || /^\d\d-\d\d-\d\d$/.test(date))
      throw new InputError(`The date ${date} doesn't show its year. ${advice}, or ymd.`);
    if (dateOrders.size > 1) {
      throw new InputError(
        `The column ${quoted(column)} has both day-first and month-first dates. ${advice}; the others will be rejected.`,
      );
    }
    // Nobody who writes the month first writes it with points.
    const order = only(dateOrders) ?? (date.includes('.') ? 'dmy' : undefined);
    if (order) return order;
    throw new AmbiguityError(
      `The date ${date} could be day first or month first, and no date in the file settles it. ${advice}.`,
    );
  }

  private survey(column: string): ColumnSurvey {
    let survey = this.surveys.get(column);
    if (!survey) this.surveys.set(column, (survey = new ColumnSurvey()));
    return survey;
  }
}

function only<Item>(items: ReadonlySet<Item>): Item | undefined {
  return items.size === 1 ? [...items][0] : undefined;
}
