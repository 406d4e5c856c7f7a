import sql, { join, raw, type Sql } from 'sql-template-tag';
import type { Moments } from '../../analytics/effect-size.js';
import type { SubjectColumn } from '../../entities/subject.js';
import { query, queryOne, type Db } from '../database.js';
import { columnValue, type Subject } from './subject.js';

const MAX_VALUES = 1000;

/** The rows of a subject, which all have `by`, split at the least value of it that is in the top. */
export interface TopSplit {
  subject: Subject;
  by: SubjectColumn;
  threshold: number;
}

/** The value of the row at a place from the highest, which is at 1. */
export async function valueAtPlace(
  db: Db,
  subject: Subject,
  by: SubjectColumn,
  place: number,
): Promise<number> {
  const statement = sql`
    SELECT max(value) AS value FROM (
      SELECT value, sum(n) OVER (ORDER BY value DESC) AS through FROM (SELECT ${columnValue(subject, by)} AS value, count(*) AS n FROM ${subject.rows} GROUP BY 1) counts
    ) ranked WHERE through >= ${place}`;
  return (await queryOne<{ value: number }>(db, statement)).value;
}

function isTop({ subject, by, threshold }: TopSplit): Sql {
  return sql`${columnValue(subject, by)} >= ${threshold}::double precision`;
}

/** Each number's moments among the top and among the rest. A side without rows is undefined. */
export async function momentsBySide(
  db: Db,
  split: TopSplit,
  columns: readonly SubjectColumn[],
): Promise<Record<'top' | 'rest', Moments[] | undefined>> {
  const values = columns.map((column, at) => sql`${columnValue(split.subject, column)} AS ${raw(`v${at}`)}`);
  const moments = columns.map(
    (_, at) => `json_build_object('count', count(v${at}), 'mean', avg(v${at}), 'variance', var_samp(v${at}))`,
  );
  const sides = await query<{ top: boolean; moments: Moments[] }>(
    db,
    sql`SELECT top, ARRAY[${raw(moments.join())}] AS moments
        FROM (SELECT ${isTop(split)} AS top, ${join(values)} FROM ${split.subject.rows}) sided GROUP BY top`,
  );
  return { top: sides.find(({ top }) => top)?.moments, rest: sides.find(({ top }) => !top)?.moments };
}

/** How many of the top and of the rest have each of a column's commonest values, of which null is one. */
export function valuesBySide(
  db: Db,
  split: TopSplit,
  column: SubjectColumn,
): Promise<{ value: string | null; top: number; rest: number }[]> {
  return query(
    db,
    sql`SELECT value, count(*) FILTER (WHERE top) AS top, count(*) FILTER (WHERE NOT top) AS rest
        FROM (SELECT ${columnValue(split.subject, column)} AS value, ${isTop(split)} AS top FROM ${split.subject.rows}) sided
        GROUP BY value ORDER BY count(*) DESC, value LIMIT ${MAX_VALUES}`,
  );
}
