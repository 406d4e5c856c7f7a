import { codesBySymbol, CURRENCY_SYMBOLS } from './currencies.js';

/*
 * Recognises amounts of money that are written as text, such as `$4.99` or `1.200,50 €`. The patterns also run in SQL,
 * so they use only syntax that means the same in JavaScript, Postgres and DuckDB, which has no lookahead.
 */

/** Text longer than this is never an amount, and is not tested against the patterns. */
export const MAX_AMOUNT_LENGTH = 50;

const CODES = Intl.supportedValuesOf('currency');
/**
 * Currency codes that are also words. `TOP 10` is a rank and `TRY 2` an attempt, so these codes mean money only beside
 * a number with a point or a comma.
 */
const WORD_LIKE_CODES = 'ALL|BAM|BOB|COP|CUP|GEL|MAD|MOP|PEN|RON|SOS|TOP|TRY';
/** Matches any currency symbol or code. */
const CURRENCY = [...Object.keys(codesBySymbol(null)), ...CODES].join('|').replace(/[$.]/g, '[$&]');

const SPACES = ' \u00a0\u202f';
/** The characters that may separate thousands, besides a point or a comma. */
export const SEPARATORS = `${SPACES}'’`;
/** Matches digits with any points, commas and thousands separators between them. */
export const DIGITS = `[0-9](?:[0-9.,${SEPARATORS}]*[0-9])?`;

/**
 * Matches a number with a currency before or after it, or with an accountant's negative sign: `$4.99`, `-4,99 €`,
 * `(4.99)`, `4.99-`. It captures the currency before, the digits, and the currency after.
 */
export const AMOUNT = `^[-−(]?(?:(${CURRENCY})[${SPACES}]?[-−(]?)?(${DIGITS})(?:[${SPACES}]?(${CURRENCY}))?[-−)]?$`;
/** Matches text that fits `AMOUNT` but is not money: a bare number, or a label such as `RM1`. */
export const NOT_AN_AMOUNT = `^(?:[-−]?${DIGITS}[)]?|[A-Z]+[0-9]+|[^.,]*(?:${WORD_LIKE_CODES})[^.,]*)$`;
export const NEGATIVE = '[-−(]';

/** Matches a number whose decimal mark, if any, is a point: `1,234.50`, or `1,23,456.50` with Indian grouping. */
export const WITH_DECIMAL_POINT = `^(?:[0-9]+|[1-9][0-9]{0,2}(?:,[0-9]{2})*(?:[,${SEPARATORS}][0-9]{3})+)(?:[.][0-9]+)?$`;
/** Matches a number whose decimal mark, if any, is a comma: `1.234,50`. */
export const WITH_DECIMAL_COMMA = `^(?:[0-9]+|[1-9][0-9]{0,2}(?:[.${SEPARATORS}][0-9]{3})+)(?:,[0-9]+)?$`;
/** Matches a number such as `1.200`, whose point could be a decimal point or a thousands separator. */
export const AMBIGUOUS_POINT = '^[1-9][0-9]{0,2}[.][0-9]{3}$';
/**
 * Matches an amount such as `1,250 €`, whose comma could be a decimal comma or a thousands separator. People who put
 * the euro sign last mostly write decimal commas.
 */
export const AMBIGUOUS_EUROS = `^[-−(]?[1-9][0-9]{0,2},[0-9]{3}[${SPACES}]?(?:€|EUR)`;
/** Matches the currencies whose prices have no decimals, so the point in `Rp 15.000` must separate thousands. */
export const ZERO_DECIMAL_CURRENCY = '[¥￥円₩￦원₫₲]|Rp|Ft|JPY|KRW|IDR|VND|HUF|CLP|COP|ISK|PYG';

export interface WrittenAmount {
  /** The number as it was written, with a minus in front if it is negative. */
  number: string;
  /** An ISO code, or a symbol that several currencies share. */
  currency: string | undefined;
}

const AMOUNT_PATTERN = new RegExp(AMOUNT);
const NOT_AN_AMOUNT_PATTERN = new RegExp(NOT_AN_AMOUNT);
const NEGATIVE_PATTERN = new RegExp(NEGATIVE);

/** Splits text such as `-4,99 €` into its number and its currency. Returns undefined if the text is not an amount. */
export function splitAmount(text: string): WrittenAmount | undefined {
  if (text.length > MAX_AMOUNT_LENGTH || NOT_AN_AMOUNT_PATTERN.test(text)) return undefined;
  const [, before, digits, after = before] = AMOUNT_PATTERN.exec(text) ?? [];
  if (digits === undefined) return undefined;
  return {
    number: NEGATIVE_PATTERN.test(text) ? `-${digits}` : digits,
    currency: after && (CURRENCY_SYMBOLS[after] ?? after),
  };
}

/** Returns the values that a written amount could have: usually one, two for `1.200 €`, and none for other text. */
export function possibleAmountValues(text: string): number[] {
  const number = splitAmount(text)?.number ?? '';
  const digits = number.replace('-', '');
  return [
    new RegExp(WITH_DECIMAL_POINT).test(digits) ? number.replace(/[^-\d.]/g, '') : [],
    new RegExp(WITH_DECIMAL_COMMA).test(digits) ? number.replace(/[^-\d,]/g, '').replace(',', '.') : [],
  ]
    .flat()
    .map(Number);
}
