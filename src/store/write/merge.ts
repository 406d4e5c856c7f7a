import sql, { raw, type Sql } from 'sql-template-tag';

/** Of the records of one thing, the last value that a column was given. */
export function latest(column: string): Sql {
  return raw(
    `(array_agg(${column} ORDER BY position DESC) FILTER (WHERE ${column} IS NOT NULL))[1] AS ${column}`,
  );
}

/** The array `versions` of properties, each laid over the one before. */
export const MERGED_PROPERTIES = sql`
  CASE WHEN cardinality(versions) = 1 THEN versions[1] ELSE (
    SELECT coalesce(jsonb_object_agg(key, value ORDER BY age), '{}')
    FROM unnest(versions) WITH ORDINALITY AS version (properties, age), jsonb_each(properties)
  ) END`;
