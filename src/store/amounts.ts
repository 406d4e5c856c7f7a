import sql, { type Sql } from 'sql-template-tag';
import {
  AMOUNT,
  DIGITS,
  AMBIGUOUS_EUROS,
  AMBIGUOUS_POINT,
  MAX_AMOUNT_LENGTH,
  NEGATIVE,
  NOT_AN_AMOUNT,
  SEPARATORS,
  ZERO_DECIMAL_CURRENCY,
  WITH_DECIMAL_COMMA,
  WITH_DECIMAL_POINT,
} from '../analytics/written-amounts.js';
import type { Dialect } from './dialect.js';

/* Builds SQL that parses amounts of money sent as text, such as "$4.99". */

function isAmount(dialect: Dialect, text: Sql): Sql {
  return sql`length(${text}) <= ${MAX_AMOUNT_LENGTH}::integer AND NOT ${dialect.matches(text, NOT_AN_AMOUNT)} AND ${dialect.matches(text, AMOUNT)}`;
}

/**
 * Parses text such as "$4.99" or "(4,99 €)" as an exact number. NULL for other text, and for "1.200 €" and "1,200 €", whose
 * separator could mark either decimals or thousands.
 */
export function amountIn(dialect: Dialect, text: Sql): Sql {
  const digits = dialect.capture(text, `(${DIGITS})`, 1);
  const { matches } = dialect;
  const plain = sql`CASE WHEN ${matches(text, NEGATIVE)} THEN '-' ELSE '' END || CASE
    WHEN ${matches(digits, AMBIGUOUS_POINT)} THEN CASE WHEN ${matches(text, ZERO_DECIMAL_CURRENCY)} THEN replace(${digits}, '.', '') END
    WHEN ${matches(text, AMBIGUOUS_EUROS)} THEN NULL
    WHEN ${matches(digits, WITH_DECIMAL_POINT)} THEN translate(${digits}, ${`,${SEPARATORS}`}::text, '')
    WHEN ${matches(digits, WITH_DECIMAL_COMMA)} THEN translate(${digits}, ${`,.${SEPARATORS}`}::text, '.')
  END`;
  return sql`CASE WHEN ${isAmount(dialect, text)} THEN ${dialect.toNumber(plain)} END`;
}

/** Extracts the currency symbol or code from an amount such as "$4.99". NULL if the text is no amount, or has no currency. */
export function currencyIn(dialect: Dialect, text: Sql): Sql {
  return sql`CASE WHEN ${isAmount(dialect, text)} THEN coalesce(${dialect.capture(text, AMOUNT, 3)}, ${dialect.capture(text, AMOUNT, 1)}) END`;
}
