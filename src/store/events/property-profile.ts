import sql, { type Sql } from 'sql-template-tag';
import { addendIn } from '../jsonb-values.js';

/**
 * A property is "split" if it has at most this many distinct values among one day's events of one name. Those events
 * then get a rollup row for each of its values.
 */
export const MAX_SPLIT_VALUES = 64;
/** For a property with too many values to split, this many of its most common values are kept. */
export const MAX_TOP_VALUES = 20;
/** A larger value is not kept, and stops its property from being split. */
const MAX_VALUE_BYTES = 500;
/** The longest property name that rollups hold, since the names are indexed. A longer one is read from raw rows. */
export const MAX_PROPERTY_LENGTH = 200;

/** A value's JSON type, except that a string that can be read as a number is a `numeral`. */
export type ValueType = 'number' | 'numeral' | 'string' | 'boolean' | 'array' | 'object';

/** Builds the SQL for a jsonb value's `ValueType`. `addend` is the value as a number, if the caller already has that. */
export function valueType(value: Sql, addend = addendIn(value)): Sql {
  return sql`CASE WHEN jsonb_typeof(${value}) = 'string' AND ${addend} IS NOT NULL THEN 'numeral' ELSE jsonb_typeof(${value}) END`;
}

/**
 * Builds the CTEs that profile the properties of `rows`, which have `day`, `name` and `properties`. Rollups store the
 * profile, and the event catalogue computes it for the rows that are not rolled up yet.
 *
 * - `alike` has each distinct row once, with its count in `events`.
 * - `value_counts` has a row for each value of each property, by day and event name.
 * - `profiled` has a row for each property, by day and event name: its counts by type, its most common values, whether
 *   it is split, and the count, sum, minimum and maximum of its numbers.
 */
export function profileProperties(rows: Sql): Sql {
  return sql`
    alike AS MATERIALIZED (SELECT day, name, properties, count(*) AS events FROM (${rows}) input_rows GROUP BY 1, 2, 3),
    value_counts AS MATERIALIZED (
      SELECT *, ${addendIn(sql`value`)} AS addend, pg_column_size(value) <= ${MAX_VALUE_BYTES} AS is_short,
             row_number() OVER (PARTITION BY day, name, property ORDER BY events DESC) AS rank,
             count(*) OVER (PARTITION BY day, name, property) <= ${MAX_SPLIT_VALUES} AS is_one_of_few
      FROM (
        SELECT day, name, key COLLATE "C" AS property, value, sum(events)::bigint AS events
        FROM alike, jsonb_each(properties)
        WHERE value <> 'null' AND length(key) <= ${MAX_PROPERTY_LENGTH}
        GROUP BY 1, 2, 3, 4
      ) counted
    ),
    profiled AS MATERIALIZED (
      SELECT day, name, property, jsonb_object_agg(type, events) AS types,
             jsonb_path_query_array(jsonb_agg(top_values), 'strict $[*][*]') AS top_values, bool_and(is_split) AS is_split,
             sum(number_count) AS number_count, sum(total) AS total, min(low) AS low, max(high) AS high
      FROM (
        SELECT day, name, property, ${valueType(sql`value`, sql`addend`)} AS type, sum(events) AS events,
               coalesce(jsonb_agg(jsonb_build_array(value, events)) FILTER (WHERE is_short AND (is_one_of_few OR rank <= ${MAX_TOP_VALUES})), '[]') AS top_values,
               bool_and(is_short AND is_one_of_few) AS is_split,
               sum(events) FILTER (WHERE addend IS NOT NULL) AS number_count, sum(addend * events) AS total, min(addend) AS low, max(addend) AS high
        FROM value_counts GROUP BY 1, 2, 3, 4
      ) typed
      GROUP BY 1, 2, 3
    )`;
}
