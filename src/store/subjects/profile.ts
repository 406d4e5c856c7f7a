import sql from 'sql-template-tag';
import type { SubjectColumn } from '../../entities/subject.js';
import { queryOne, type Db } from '../database.js';
import { columnValue, type Subject } from './subject.js';

export const QUANTILES = [0.01, 0.05, 0.25, 0.5, 0.75, 0.95, 0.99];
export const HISTOGRAM_BINS = 20;
export const COMMON_VALUES = 10;

export interface ColumnCounts {
  rows: number;
  present: number;
  distinctValues: number;
  commonValues: { value: number | string; count: number }[] | null;
  /** Null unless the column has numbers. */
  numbers: {
    min: number;
    max: number;
    mean: number;
    deviation: number | null;
    quantiles: number[];
    binWidth: number;
    /** The bins that have rows, from 0. */
    bins: [bin: number, rows: number][];
  } | null;
}

/** Everything comes from the count of each value, so the rows are read once and never sorted. */
export function countColumn(db: Db, subject: Subject, column: SubjectColumn): Promise<ColumnCounts> {
  const numbers = sql`(
    WITH overall AS (
      SELECT sum(n) AS present, min(value) AS min, max(value) AS max, sum(value * n) / sum(n) AS mean, bool_and(value = round(value)) AS is_whole FROM known
    ),
    shape AS (
      SELECT *, CASE WHEN is_whole THEN ceil((max - min + 1) / ${HISTOGRAM_BINS}) ELSE coalesce(nullif(max - min, 0), 1) / ${HISTOGRAM_BINS} END AS width FROM overall
    ),
    ranked AS MATERIALIZED (SELECT value, sum(n) OVER (ORDER BY value)::bigint AS through FROM known)
    SELECT json_build_object(
      'min', min, 'max', max, 'mean', mean, 'binWidth', width,
      'deviation', (SELECT sqrt(sum(n * (value - mean) ^ 2) / nullif(present - 1, 0)) FROM known),
      'quantiles', ARRAY(
        SELECT low + (high - low) * (place - floor(place))
        FROM unnest(${QUANTILES}::double precision[]) share, LATERAL (SELECT share * (present - 1) AS place) at,
             LATERAL (SELECT min(value) FILTER (WHERE through > floor(place)) AS low, min(value) FILTER (WHERE through > ceil(place)) AS high FROM ranked) ends
        ORDER BY share
      ),
      'bins', ARRAY(
        SELECT json_build_array(bin, sum(n))
        FROM (SELECT least(floor((value - min) / width), ${HISTOGRAM_BINS - 1}) AS bin, n FROM known) binned GROUP BY bin
      )
    ) FROM shape WHERE present > 0
  )`;
  return queryOne<ColumnCounts>(
    db,
    sql`WITH counts AS MATERIALIZED (SELECT ${columnValue(subject, column)} AS value, count(*) AS n FROM ${subject.rows} GROUP BY 1),
        known AS NOT MATERIALIZED (SELECT * FROM counts WHERE value IS NOT NULL)
        SELECT coalesce(sum(n), 0)::bigint AS rows, coalesce(sum(n) FILTER (WHERE value IS NOT NULL), 0)::bigint AS present, count(value) AS "distinctValues",
               (SELECT json_agg(common) FROM (SELECT value, n AS count FROM known ORDER BY n DESC, value LIMIT ${COMMON_VALUES}) common) AS "commonValues",
               ${column.type === 'NUMBER' ? numbers : sql`NULL`} AS numbers
        FROM counts`,
  );
}
