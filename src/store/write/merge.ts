import sql, { raw, type Sql } from 'sql-template-tag';

/** Builds the aggregate that gives a column's last value that is not NULL, among the records of one player or clan. */
export function latestValue(column: string): Sql {
  return raw(
    `(array_agg(${column} ORDER BY position DESC) FILTER (WHERE ${column} IS NOT NULL))[1] AS ${column}`,
  );
}

/** Merges `versions`, an array of jsonb objects of properties, into one object. For each key, the last value wins. */
export const MERGED_PROPERTIES = sql`
  CASE WHEN cardinality(versions) = 1 THEN versions[1] ELSE (
    SELECT coalesce(jsonb_object_agg(key, value ORDER BY age), '{}')
    FROM unnest(versions) WITH ORDINALITY AS version (properties, age), jsonb_each(properties)
  ) END`;
