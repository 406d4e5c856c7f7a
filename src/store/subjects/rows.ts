import sql from 'sql-template-tag';
import type { SubjectColumn } from '../../entities/subject.js';
import { eachBatch, query, queryOne, type Db } from '../database.js';
import { columnValue, columnValues, type Subject } from './subject.js';

export type Cell = number | string | null;

/** Small, since requests wait while a batch has the thread. */
const BATCH = 1000;

/** The same rows, but only those that have a value in a column. */
export function having(subject: Subject, column: SubjectColumn): Subject {
  return { ...subject, rows: sql`${subject.rows} AND ${columnValue(subject, column)} IS NOT NULL` };
}

/** About one row in `every`: always the same ones, and unrelated to their order. */
export function thinned(subject: Subject, every: number): Subject {
  return every <= 1
    ? subject
    : { ...subject, rows: sql`${subject.rows} AND hashtext(${subject.key}) % ${Math.ceil(every)} = 0` };
}

export async function countRows(db: Db, { rows }: Subject): Promise<number> {
  return (await queryOne<{ count: number }>(db, sql`SELECT count(*) FROM ${rows}`)).count;
}

export async function anyRowHas(db: Db, { rows, fields }: Subject, property: string): Promise<boolean> {
  return (
    (await query(db, sql`SELECT FROM ${rows} AND ${fields.properties} ? ${property} LIMIT 1`)).length > 0
  );
}

/** In order of key, so that the same data gives the same split. */
export function eachSubjectBatch(
  db: Db,
  subject: Subject,
  columns: readonly SubjectColumn[],
  take: (rows: Cell[][]) => void,
): Promise<void> {
  return eachBatch(
    db,
    sql`SELECT ${columnValues(subject, columns)} FROM ${subject.rows} ORDER BY ${subject.key}`,
    BATCH,
    (rows) => {
      take(rows as Cell[][]);
    },
  );
}

/** Each column's values, for rows that are few enough to hold. */
export async function readColumns(
  db: Db,
  subject: Subject,
  columns: readonly SubjectColumn[],
): Promise<Cell[][]> {
  const values = columns.map((): Cell[] => []);
  await eachSubjectBatch(db, subject, columns, (rows) => {
    for (const row of rows) row.forEach((cell, place) => values[place]!.push(cell));
  });
  return values;
}

/** The rows of those keys that exist, by key. */
export async function findRows(
  db: Db,
  subject: Subject,
  columns: readonly SubjectColumn[],
  keys: readonly string[],
): Promise<Map<string, Cell[]>> {
  const rows = await query<{ key: string; cells: Record<string, Cell> }>(
    db,
    sql`SELECT ${subject.key} AS key, to_json(ROW(${columnValues(subject, columns)})) AS cells FROM ${subject.rows} AND ${subject.key} = ANY(${keys})`,
  );
  return new Map(rows.map(({ key, cells }) => [key, Object.values(cells)]));
}

/** Up to `most` of a column's values, in order. */
export async function distinctValues(
  db: Db,
  subject: Subject,
  column: SubjectColumn,
  most: number,
): Promise<(number | string)[]> {
  const values = sql`SELECT DISTINCT ${columnValue(subject, column)} AS value FROM ${subject.rows}`;
  return (
    await query<{ value: number | string }>(db, sql`SELECT * FROM (${values} LIMIT ${most}) few ORDER BY 1`)
  ).map((row) => row.value);
}
