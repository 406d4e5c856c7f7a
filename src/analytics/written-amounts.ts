import { codesBySymbol, CURRENCY_SYMBOLS } from './currencies.js';

/* Amounts of money that are written as text. These patterns mean the same to JavaScript, Postgres and DuckDB, which has no lookahead. */

/** Longer text is no amount, and is not shown to the patterns. */
export const MAX_AMOUNT_LENGTH = 50;

const CODES = Intl.supportedValuesOf('currency');
/** `TOP 10` is a rank and `TRY 2` an attempt, so these codes mean money only beside a number with a point or a comma. */
const WORDS = 'ALL|BAM|BOB|COP|CUP|GEL|MAD|MOP|PEN|RON|SOS|TOP|TRY';
const CURRENCY = [...Object.keys(codesBySymbol(null)), ...CODES].join('|').replace(/[$.]/g, '[$&]');

const SPACES = ' \u00a0\u202f';
/** What may stand between thousands, besides a point or a comma. */
export const SEPARATORS = `${SPACES}'’`;
export const DIGITS = `[0-9](?:[0-9.,${SEPARATORS}]*[0-9])?`;

/**
 * A number with a currency before or after it, or negative as accountants write it: `$4.99`, `-4,99 €`, `(4.99)`, `4.99-`. It captures
 * the currency before, the digits, and the currency after.
 */
export const AMOUNT = `^[-−(]?(?:(${CURRENCY})[${SPACES}]?[-−(]?)?(${DIGITS})(?:[${SPACES}]?(${CURRENCY}))?[-−)]?$`;
/** What matches `AMOUNT` without being one: a bare number, or a label such as `RM1`. */
export const NOT_AN_AMOUNT = `^(?:[-−]?${DIGITS}[)]?|[A-Z]+[0-9]+|[^.,]*(?:${WORDS})[^.,]*)$`;
export const NEGATIVE = '[-−(]';

export const WITH_DECIMAL_POINT = `^(?:[0-9]+|[1-9][0-9]{0,2}(?:,[0-9]{2})*(?:[,${SEPARATORS}][0-9]{3})+)(?:[.][0-9]+)?$`;
export const WITH_DECIMAL_COMMA = `^(?:[0-9]+|[1-9][0-9]{0,2}(?:[.${SEPARATORS}][0-9]{3})+)(?:,[0-9]+)?$`;
/** `1.200`, whose point may be of either kind. */
export const DOUBTFUL_POINT = '^[1-9][0-9]{0,2}[.][0-9]{3}$';
/** `1,250 €`, whose comma may be of either kind: those who put the euro last mostly write decimal commas. */
export const DOUBTFUL_EUROS = `^[-−(]?[1-9][0-9]{0,2},[0-9]{3}[${SPACES}]?(?:€|EUR)`;
/** Prices in these currencies have no decimals, so the point of `Rp 15.000` sets off thousands. */
export const WHOLE_CURRENCY = '[¥￥円₩￦원₫₲]|Rp|Ft|JPY|KRW|IDR|VND|HUF|CLP|COP|ISK|PYG';

export interface WrittenAmount {
  /** The number as it was written, with a minus in front if it is negative. */
  number: string;
  /** An ISO code, or a symbol that several currencies share. */
  currency: string | undefined;
}

const AMOUNT_PATTERN = new RegExp(AMOUNT);
const NOT_AN_AMOUNT_PATTERN = new RegExp(NOT_AN_AMOUNT);
const NEGATIVE_PATTERN = new RegExp(NEGATIVE);

export function splitAmount(text: string): WrittenAmount | undefined {
  if (text.length > MAX_AMOUNT_LENGTH || NOT_AN_AMOUNT_PATTERN.test(text)) return undefined;
  const [, before, digits, after = before] = AMOUNT_PATTERN.exec(text) ?? [];
  if (digits === undefined) return undefined;
  return {
    number: NEGATIVE_PATTERN.test(text) ? `-${digits}` : digits,
    currency: after && (CURRENCY_SYMBOLS[after] ?? after),
  };
}

/** The numbers that an amount could be: one, or two for `1.200 €`. Other text has none. */
export function readingsOfAmount(text: string): number[] {
  const number = splitAmount(text)?.number ?? '';
  const digits = number.replace('-', '');
  return [
    new RegExp(WITH_DECIMAL_POINT).test(digits) ? number.replace(/[^-\d.]/g, '') : [],
    new RegExp(WITH_DECIMAL_COMMA).test(digits) ? number.replace(/[^-\d,]/g, '').replace(',', '.') : [],
  ]
    .flat()
    .map(Number);
}
