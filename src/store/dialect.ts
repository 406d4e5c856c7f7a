import sql, { join, raw, type Sql } from 'sql-template-tag';
import { storableJson } from './write/copy-text.js';

/** An SQL expression with the type of its value. */
export interface TypedSql {
  sql: Sql;
  type: 'text' | 'integer' | 'decimal' | 'double' | 'boolean' | 'date';
}

/** Builds the SQL that differs between Postgres and DuckDB. The rest of a query is written once, in SQL that both accept. */
export interface Dialect {
  isIn: (text: Sql, values: readonly string[]) => Sql;
  isInNumbers: (number: Sql, values: readonly number[]) => Sql;
  /** Tests whether a JSON text is a list with an item that equals one of `values`. */
  hasItem: (json: Sql, values: readonly (string | number | boolean)[]) => Sql;
  /** Tests text against a regular expression. */
  matches: (text: Sql, pattern: string) => Sql;
  /** Extracts a capture group, numbered from 1, of a regular expression's first match. NULL if the group didn't match. */
  capture: (text: Sql, pattern: string, group: number) => Sql;
  /** Builds an exact decimal constant from a JavaScript number's text. */
  number: (text: string) => Sql;
  /** Casts text to an exact decimal. The text must be known to be digits, with an optional sign and point. */
  toNumber: (text: Sql) => Sql;
  /** Casts a value to the text that Postgres would write for it. The text sorts by byte. */
  toText: (value: TypedSql) => Sql;
}

export const POSTGRES: Dialect = {
  isIn: (text, values) => sql`${text} = ANY(${values}::text[])`,
  isInNumbers: (number, values) => sql`${number} = ANY(${values}::numeric[])`,
  hasItem: (json, values) =>
    sql`(${json})::jsonb @> ANY(${values.map((value) => storableJson([value]))}::jsonb[])`,
  matches: (text, pattern) => sql`(${text} ~ ${pattern}::text)`,
  capture: (text, pattern, group) => sql`(regexp_match(${text}, ${pattern}::text))[${raw(String(group))}]`,
  number: (text) => sql`${text}::numeric`,
  toNumber: (text) => sql`(${text})::numeric`,
  toText: (value) => sql`((${value.sql})::text COLLATE "C")`,
};

/** Joins tests with AND or OR. DuckDB's parser is slow on nested brackets, so a single test gets only one pair. */
function joinTests(tests: readonly Sql[], operator: 'AND' | 'OR'): Sql {
  return tests.length === 1 ? sql`(${tests[0]})` : join(tests, `) ${operator} (`, '((', '))');
}

/** Joins tests with AND. It is true if there are none. */
export function every(tests: readonly Sql[]): Sql {
  return tests.length === 0 ? sql`true` : joinTests(tests, 'AND');
}

/** Joins tests with OR. It is false if there are none. */
export function anyOf(tests: readonly Sql[]): Sql {
  return tests.length === 0 ? sql`false` : joinTests(tests, 'OR');
}

/** Builds the `coalesce` of one or more values: the first that is not NULL. */
export function firstOf(values: readonly Sql[]): Sql {
  return values.length === 1 ? sql`(${values[0]})` : sql`coalesce(${join(values)})`;
}
