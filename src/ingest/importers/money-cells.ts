import { dateOf, MS_PER_DAY } from '../../analytics/calendar.js';
import { codesBySymbol } from '../../analytics/currencies.js';
import { splitAmount } from '../../analytics/written-amounts.js';
import type { Json } from '../../entities/json.js';
import { InputError } from '../../errors.js';
import { quoted, RecordError } from '../records.js';
import { MISSING } from '../values/missing.js';
import { UTC } from '../values/zone-clock.js';
import type { FileLayout } from './importer.js';

/* Parses the cells that tables of exchange rates and of ad spend share: days, currencies and amounts. */

const CODES_BY_SYMBOL = new Map(Object.entries(codesBySymbol(null)));

export function isMissing(value: Json | undefined): boolean {
  return value == null || (typeof value === 'string' && (value.trim() === '' || MISSING.test(value.trim())));
}

/** Parses a cell as the day that it shows, whatever time of day and offset from UTC follow that. */
export function dayIn({ conventions }: FileLayout<string>, column: string, value: Json | undefined): string {
  if (value === undefined) throw new RecordError('The date is missing.');
  const wallTime =
    typeof value === 'string' ? value.replace(/(?<=:\d\d(?:\.\d+)?) ?[-+]\d\d:?\d\d$/, '') : value;
  return dateOf(Math.floor(conventions.time(column, wallTime, UTC).getTime() / MS_PER_DAY));
}

/** Parses a currency's code or symbol to its code. A currency that no longer exists, or has no ISO code, is accepted. */
export function currencyIn(value: Json | undefined): string {
  if (isMissing(value)) throw new RecordError('The currency is missing.');
  const text = typeof value === 'string' ? value.trim() : '';
  const code = CODES_BY_SYMBOL.get(text) ?? text.toUpperCase();
  if (!/^[A-Z]{3,4}$/.test(code))
    throw new RecordError(`${quoted(value)} is not a currency's code, such as USD.`);
  return code;
}

/** Parses a number, or an amount such as `$4.99` with its currency. `what` names it in the error. */
export function amountIn(
  { conventions, conversions }: FileLayout<string>,
  column: string,
  value: Json | undefined,
  what: string,
): { amount: number; currency?: string | undefined } {
  if (typeof value === 'number') return { amount: value };
  if (isMissing(value)) throw new RecordError(`The ${what} is missing.`);
  const cell = typeof value === 'string' ? value.trim() : '';
  const written = splitAmount(cell);
  const converted = written ? undefined : conversions?.get(column)?.(cell)?.value;
  const amount = written
    ? conventions.amount(column, written.number, written.currency)
    : (converted ?? conventions.number(column, cell));
  if (amount === 'doubtful')
    throw new InputError(
      `The decimal mark of ${quoted(cell)} is unclear. Say which with --decimal point or --decimal comma.`,
    );
  if (typeof amount !== 'number') throw new RecordError(`The ${what} ${quoted(value)} is not a number.`);
  return { amount, currency: written?.currency };
}
