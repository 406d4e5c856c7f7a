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

/* SQL that reads amounts of money that a source sent as text, such as "$4.99", and finds properties in any spelling. */

function isAmount(dialect: Dialect, text: Sql): Sql {
  return sql`length(${text}) <= ${MAX_AMOUNT_LENGTH}::integer AND NOT ${dialect.matches(text, NOT_AN_AMOUNT)} AND ${dialect.matches(text, AMOUNT)}`;
}

/** Text such as "$4.99" or "(4,99 €)" as an exact number. NULL for other text, and for "1.200 €" and "1,200 €", which have two readings. */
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

/** The symbol or the code in such an amount, or NULL. */
export function currencyIn(dialect: Dialect, text: Sql): Sql {
  return sql`CASE WHEN ${isAmount(dialect, text)} THEN coalesce(${dialect.capture(text, AMOUNT, 3)}, ${dialect.capture(text, AMOUNT, 1)}) END`;
}

/** The first of some properties that an object has, as jsonb: as it is spelled here, or else in any case and spacing. */
export function looseProperty(object: Sql, names: readonly string[]): Sql {
  return sql`coalesce(${exactProperty(object, names)}, (${looseMatch(object, names, sql`true`)}))`;
}

/** The same as a join, for a query whose `FROM` has only functions. Citus takes no subquery in its select list. */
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

function looseMatch(object: Sql, names: readonly string[], isNeeded: Sql): Sql {
  return sql`
    SELECT value FROM LATERAL jsonb_each(${object}), unnest(${names}::text[]) WITH ORDINALITY AS wanted (name, rank)
    WHERE ${isNeeded} AND translate(lower(key), ' _-', '') = translate(lower(wanted.name), ' _-', '') AND value <> 'null'
    ORDER BY rank, key COLLATE "C" LIMIT 1`;
}
