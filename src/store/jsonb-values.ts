import sql, { type Sql } from 'sql-template-tag';
import { amountIn } from './amounts.js';
import { firstOf, POSTGRES } from './dialect.js';
import type { FieldValue } from './fields.js';
import { booleanTextAsNumber, textAsNumber, toSafeDouble } from './numbers.js';
import { storableJson } from './write/copy-text.js';

/* Builds the SQL that reads a jsonb property in Postgres. `copy/shredded-values.ts` does the same for DuckDB. */

/** A jsonb value's text if it is a string, and otherwise NULL. */
export function stringIn(value: Sql): Sql {
  return sql`(CASE jsonb_typeof(${value}) WHEN 'string' THEN ${value} #>> '{}' END COLLATE "C")`;
}

/** A jsonb value as `numeric`, also where a source sent it in quotes. NULL if it is not a number. */
function numberIn(value: Sql): Sql {
  return sql`CASE jsonb_typeof(${value})
    WHEN 'number' THEN (${value})::numeric
    WHEN 'string' THEN ${textAsNumber(POSTGRES, sql`(${value} #>> '{}')`)}
  END`;
}

/** A jsonb value as `numeric`, also if it is an amount such as "$4.99". A sum of these must keep their currencies apart. */
export function numberOrAmountIn(value: Sql): Sql {
  return sql`coalesce(${numberIn(value)}, ${amountIn(POSTGRES, stringIn(value))})`;
}

/** What a jsonb value counts as in a sum: `numberIn`, with true and "Yes" as 1, and false and "No" as 0. */
export function addendIn(value: Sql): Sql {
  return sql`coalesce(${numberIn(value)}, ${booleanTextAsNumber(POSTGRES, sql`(${value} #>> '{}')`)})`;
}

/** Builds the `FieldValue` of a jsonb value. Pass `asText` if there is a quicker expression for the value's text. */
export function jsonbValue(value: Sql, asText = sql`${value} #>> '{}'`): FieldValue {
  const text = sql`((${asText}) COLLATE "C")`;
  return {
    text,
    key: { sql: text, type: 'text' },
    string: stringIn(value),
    isComposite: sql`jsonb_typeof(${value}) IN ('array', 'object')`,
    number: () => numberIn(value),
    addend: () => addendIn(value),
    double: () => toSafeDouble(addendIn(value)),
    equalsAny: (values) =>
      sql`nullif(${value}, 'null') = ANY(${[...new Set(values.map(storableJson))]}::jsonb[])`,
  };
}

/** Builds the `FieldValue` of the first of `keys` that is set in a jsonb object. A JSON null counts as not set. */
export function jsonbProperty(object: Sql, keys: readonly string[]): FieldValue {
  const values = keys.map((key) => sql`${object} -> ${key}::text`);
  return jsonbValue(
    firstOf(keys.length === 1 ? values : values.map((value) => sql`nullif(${value}, 'null')`)),
    firstOf(keys.map((key) => sql`${object} ->> ${key}::text`)),
  );
}
