import sql, { type Sql } from 'sql-template-tag';
import { firstOf, POSTGRES } from './dialect.js';
import type { Value } from './fields.js';
import { booleanTextAsNumber, textAsNumber, toSafeDouble } from './numbers.js';
import { storableJson } from './write/copy-text.js';
import { amountIn } from './written-values.js';

/* How Postgres reads a property. `copy/shredded-values.ts` gives the same readings from the columnar copy. */

/** A jsonb value's text if it is a string, and otherwise NULL. */
export function stringIn(value: Sql): Sql {
  return sql`(CASE jsonb_typeof(${value}) WHEN 'string' THEN ${value} #>> '{}' END COLLATE "C")`;
}

/** A jsonb value as `numeric`, also where a source sent it in quotes; NULL if it is no number. */
function numberIn(value: Sql): Sql {
  return sql`CASE jsonb_typeof(${value})
    WHEN 'number' THEN (${value})::numeric
    WHEN 'string' THEN ${textAsNumber(POSTGRES, sql`(${value} #>> '{}')`)}
  END`;
}

/** `numberIn`, and also text such as "$4.99". A sum of these has to keep their currencies apart. */
export function numberOrAmountIn(value: Sql): Sql {
  return sql`coalesce(${numberIn(value)}, ${amountIn(POSTGRES, stringIn(value))})`;
}

/** What a jsonb value counts as in a sum: `numberIn`, with true and "Yes" as 1, and false and "No" as 0. */
export function addendIn(value: Sql): Sql {
  return sql`coalesce(${numberIn(value)}, ${booleanTextAsNumber(POSTGRES, sql`(${value} #>> '{}')`)})`;
}

/** The readings of a jsonb value. `given` is a quicker way to its text, if there is one. */
export function jsonbValue(value: Sql, given = sql`${value} #>> '{}'`): Value {
  const text = sql`((${given}) COLLATE "C")`;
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

/** The first of some keys that is set in a jsonb object. */
export function jsonbProperty(object: Sql, keys: readonly string[]): Value {
  const values = keys.map((key) => sql`${object} -> ${key}::text`);
  return jsonbValue(
    firstOf(keys.length === 1 ? values : values.map((value) => sql`nullif(${value}, 'null')`)),
    firstOf(keys.map((key) => sql`${object} ->> ${key}::text`)),
  );
}
