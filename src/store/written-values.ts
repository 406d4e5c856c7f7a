import sql, { type Sql } from 'sql-template-tag';
import {
  AMOUNT,
  DIGITS,
  DOUBTFUL_EUROS,
  DOUBTFUL_POINT,
  MAX_AMOUNT_LENGTH,
  NEGATIVE,
  NOT_AN_AMOUNT,
  SEPARATORS,
  WHOLE_CURRENCY,
  WITH_DECIMAL_COMMA,
  WITH_DECIMAL_POINT,
} from '../analytics/written-amounts.js';
import { firstOf, type Dialect } from './dialect.js';

/* Builds SQL that parses amounts of money sent as text, such as "$4.99", and finds properties in any spelling. */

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
    WHEN ${matches(digits, DOUBTFUL_POINT)} THEN CASE WHEN ${matches(text, WHOLE_CURRENCY)} THEN replace(${digits}, '.', '') END
    WHEN ${matches(text, DOUBTFUL_EUROS)} THEN NULL
    WHEN ${matches(digits, WITH_DECIMAL_POINT)} THEN translate(${digits}, ${`,${SEPARATORS}`}::text, '')
    WHEN ${matches(digits, WITH_DECIMAL_COMMA)} THEN translate(${digits}, ${`,.${SEPARATORS}`}::text, '.')
  END`;
  return sql`CASE WHEN ${isAmount(dialect, text)} THEN ${dialect.toNumber(plain)} END`;
}

/** Extracts the currency symbol or code from an amount such as "$4.99". NULL if the text is no amount, or has no currency. */
export function currencyIn(dialect: Dialect, text: Sql): Sql {
  return sql`CASE WHEN ${isAmount(dialect, text)} THEN coalesce(${dialect.capture(text, AMOUNT, 3)}, ${dialect.capture(text, AMOUNT, 1)}) END`;
}

/**
 * Reads the first of `names` that is set in a jsonb object, as jsonb. If no key matches exactly, it ignores letter case,
 * spaces, hyphens and underscores.
 */
export function looseProperty(object: Sql, names: readonly string[]): Sql {
  return sql`coalesce(${exactProperty(object, names)}, (${looseMatch(object, names, sql`true`)}))`;
}

/**
 * Reads a property as `looseProperty` does, but through a join to add to the query. It is for a query whose `FROM` has only
 * functions, where Citus allows no subquery in the select list.
 */
export function joinLooseProperty(object: Sql, name: string, alias: Sql): { join: Sql; value: Sql } {
  const exact = exactProperty(object, [name]);
  return {
    join: sql`LEFT JOIN LATERAL (${looseMatch(object, [name], sql`${exact} IS NULL`)}) ${alias} ON true`,
    value: sql`coalesce(${exact}, ${alias}.value)`,
  };
}

function exactProperty(object: Sql, names: readonly string[]): Sql {
  return firstOf(names.map((name) => sql`nullif(${object} -> ${name}::text, 'null')`));
}

/** Builds the SELECT of the best inexact match for `names`. It finds nothing where `isNeeded` is false. */
function looseMatch(object: Sql, names: readonly string[], isNeeded: Sql): Sql {
  return sql`
    SELECT value FROM LATERAL jsonb_each(${object}), unnest(${names}::text[]) WITH ORDINALITY AS wanted (name, rank)
    WHERE ${isNeeded} AND translate(lower(key), ' _-', '') = translate(lower(wanted.name), ' _-', '') AND value <> 'null'
    ORDER BY rank, key COLLATE "C" LIMIT 1`;
}
