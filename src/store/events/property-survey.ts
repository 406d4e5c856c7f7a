import sql, { type Sql } from 'sql-template-tag';
import { addendIn } from '../jsonb-values.js';

/** A property with no more values than this, among one day's events of one name, splits their rollup. */
export const MAX_SPLIT_VALUES = 64;
export const KEPT_OF_OTHERS = 20;
const MAX_VALUE_BYTES = 500;
/** Names are indexed. A longer one is read from raw rows. */
export const MAX_PROPERTY_LENGTH = 200;

/** A value's JSON type, with text that reads as a number set apart. */
export type ValueType = 'number' | 'numeral' | 'string' | 'boolean' | 'array' | 'object';

export function valueType(value: Sql, figure = addendIn(value)): Sql {
  return sql`CASE WHEN jsonb_typeof(${value}) = 'string' AND ${figure} IS NOT NULL THEN 'numeral' ELSE jsonb_typeof(${value}) END`;
}

/**
 * The CTEs `alike`, which counts equal `rows` (of `day`, `name` and `properties`), and `surveyed`, which describes each
 * property of each day's events of a name. Rollups store it, and the catalogue computes it for rows that they lack.
 */
export function surveyProperties(rows: Sql): Sql {
  return sql`
    alike AS MATERIALIZED (SELECT day, name, properties, count(*) AS events FROM (${rows}) surveyed_rows GROUP BY 1, 2, 3),
    valued AS MATERIALIZED (
      SELECT *, ${addendIn(sql`value`)} AS figure, pg_column_size(value) <= ${MAX_VALUE_BYTES} AS is_short,
             row_number() OVER (PARTITION BY day, name, property ORDER BY events DESC) AS place,
             count(*) OVER (PARTITION BY day, name, property) <= ${MAX_SPLIT_VALUES} AS is_one_of_few
      FROM (
        SELECT day, name, key COLLATE "C" AS property, value, sum(events)::bigint AS events
        FROM alike, jsonb_each(properties)
        WHERE value <> 'null' AND length(key) <= ${MAX_PROPERTY_LENGTH}
        GROUP BY 1, 2, 3, 4
      ) counted
    ),
    surveyed AS MATERIALIZED (
      SELECT day, name, property, jsonb_object_agg(type, events) AS types,
             jsonb_path_query_array(jsonb_agg(top_values), 'strict $[*][*]') AS top_values, bool_and(is_split) AS is_split,
             sum(figures) AS figures, sum(total) AS total, min(low) AS low, max(high) AS high
      FROM (
        SELECT day, name, property, ${valueType(sql`value`, sql`figure`)} AS type, sum(events) AS events,
               coalesce(jsonb_agg(jsonb_build_array(value, events)) FILTER (WHERE is_short AND (is_one_of_few OR place <= ${KEPT_OF_OTHERS})), '[]') AS top_values,
               bool_and(is_short AND is_one_of_few) AS is_split,
               sum(events) FILTER (WHERE figure IS NOT NULL) AS figures, sum(figure * events) AS total, min(figure) AS low, max(figure) AS high
        FROM valued GROUP BY 1, 2, 3, 4
      ) typed
      GROUP BY 1, 2, 3
    )`;
}
