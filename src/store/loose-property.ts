import sql, { type Sql } from 'sql-template-tag';
import { firstOf } from './dialect.js';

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
