import sql, { join, raw, type Sql } from 'sql-template-tag';

/** An expression of one of the types that columns have. */
export interface Typed {
  sql: Sql;
  type: 'text' | 'integer' | 'decimal' | 'double' | 'boolean' | 'date';
}

/** What Postgres and DuckDB spell differently. Everything else in a question is written once, in SQL that both take. */
export interface Dialect {
  isIn: (text: Sql, values: readonly string[]) => Sql;
  isInNumbers: (number: Sql, values: readonly number[]) => Sql;
  matches: (text: Sql, pattern: string) => Sql;
  /** A group of a pattern's first match, from 1. NULL if it took no part. */
  capture: (text: Sql, pattern: string, group: number) => Sql;
  /** An exact constant, from the text that JavaScript writes for a number. */
  number: (text: string) => Sql;
  /** Text that is known to be digits, with any sign and point, as an exact number. */
  toNumber: (text: Sql) => Sql;
  /** The text that Postgres writes for a value. It sorts by byte. */
  toText: (value: Typed) => Sql;
}

export const POSTGRES: Dialect = {
  isIn: (text, values) => sql`${text} = ANY(${values}::text[])`,
  isInNumbers: (number, values) => sql`${number} = ANY(${values}::numeric[])`,
  matches: (text, pattern) => sql`(${text} ~ ${pattern}::text)`,
  capture: (text, pattern, group) => sql`(regexp_match(${text}, ${pattern}::text))[${raw(String(group))}]`,
  number: (text) => sql`${text}::numeric`,
  toNumber: (text) => sql`(${text})::numeric`,
  toText: (value) => sql`((${value.sql})::text COLLATE "C")`,
};

/** DuckDB's parser takes its time over each pair of brackets, so a single test gets only one. */
function joinTests(tests: readonly Sql[], operator: 'AND' | 'OR'): Sql {
  return tests.length === 1 ? sql`(${tests[0]})` : join(tests, `) ${operator} (`, '((', '))');
}

export function every(tests: readonly Sql[]): Sql {
  return tests.length === 0 ? sql`true` : joinTests(tests, 'AND');
}

export function anyOf(tests: readonly Sql[]): Sql {
  return tests.length === 0 ? sql`false` : joinTests(tests, 'OR');
}

/** The first of some values that is not NULL. */
export function firstOf(values: readonly Sql[]): Sql {
  return values.length === 1 ? sql`(${values[0]})` : sql`coalesce(${join(values)})`;
}
