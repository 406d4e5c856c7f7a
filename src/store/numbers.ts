import sql, { raw, type Sql } from 'sql-template-tag';
import { BOOLEAN_WORDS } from '../analytics/boolean-words.js';
import { NUMERAL } from '../analytics/numerals.js';
import type { Dialect } from './dialect.js';

/*
 * Builds the SQL that reads a value as a number, for Postgres or DuckDB. A comparison accepts JSON numbers and the numeric
 * text that `analytics/numerals.ts` defines. A sum also takes true and "Yes" as 1, and false and "No" as 0. Statistics take
 * the same values as a sum does, but as doubles.
 */

/** Statistics leave out a number of this magnitude or more: it nearly overflows single precision, and its square does. */
const MAX_MAGNITUDE = raw('1e30');

/** The spellings of true, or of false, such as "Yes" and "TRUE". */
export function booleanSpellings(boolean: boolean): string[] {
  return [...BOOLEAN_WORDS].flatMap(([word, meaning]) => (meaning === boolean ? word : []));
}

/** Text such as "4.99" as an exact number. NULL for other text. */
export function textAsNumber(dialect: Dialect, text: Sql): Sql {
  return sql`CASE WHEN ${dialect.matches(text, NUMERAL)} THEN ${dialect.toNumber(text)} END`;
}

/** 1 for a spelling of true, 0 for a spelling of false, and NULL for other text. */
export function booleanTextAsNumber(dialect: Dialect, text: Sql): Sql {
  return sql`CASE WHEN ${dialect.isIn(text, booleanSpellings(true))} THEN 1 WHEN ${dialect.isIn(text, booleanSpellings(false))} THEN 0 END`;
}

/** A constant as a double. It is cast from text, which Postgres and DuckDB round alike. */
export function doubleOf(number: number | string): Sql {
  return sql`${String(number)}::text::double precision`;
}

/** A number as a double whose square neither overflows nor underflows. NULL if it is too large for statistics. */
export function toSafeDouble(number: Sql): Sql {
  // The number appears only once, since it may be costly to compute.
  const clamped = sql`least(greatest(coalesce(${number}, ${MAX_MAGNITUDE}), -${MAX_MAGNITUDE}), ${MAX_MAGNITUDE})`;
  return flushToZero(sql`nullif(nullif(${clamped}, ${MAX_MAGNITUDE}), -${MAX_MAGNITUDE})`);
}

/** Whether a number is small enough for statistics. */
export function hasSafeMagnitude(number: Sql): Sql {
  return sql`abs(${number}) < ${MAX_MAGNITUDE}`;
}

/**
 * Casts a number to a double and rounds a tiny one to 0, since Postgres fails on a square that underflows. Above
 * 10⁻²³ nothing changes.
 */
export function flushToZero(number: Sql): Sql {
  return sql`(${number}::double precision + 1e-40 - 1e-40)`;
}
