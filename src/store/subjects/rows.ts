import sql, { join, type Sql } from 'sql-template-tag';
import type { SubjectColumn } from '../../entities/subject.js';
import { eachBatch, query, type Db } from '../database.js';
import { POSTGRES } from '../dialect.js';
import type { Cell } from '../reads/backend.js';
import { compileColumn, compileFilter } from '../reads/columns.js';
import { POSTGRES_SCHEMA } from '../reads/postgres.js';
import { subjectRows } from '../reads/subject-rows.js';
import { columnOf, type Subject } from './subject.js';

/* Single rows of players or clans, from Postgres, for training and prediction. */

/** Small, since requests wait while a batch has the thread. */
const BATCH = 1000;

/** `rows` is what follows `FROM`, and ends in a `WHERE` that more can be added to. */
function compile(
  { game, selection }: Subject,
  columns: readonly SubjectColumn[],
): { rows: Sql; key: Sql; values: Sql[] } {
  const table = subjectRows(POSTGRES_SCHEMA, game, selection);
  const values = columns.map((column) => {
    const value = compileColumn(table, columnOf(column));
    return column.type === 'NUMBER' ? value.sql : POSTGRES.toText(value);
  });
  return {
    rows: sql`${table.from()} WHERE ${table.where} AND ${compileFilter(table, selection)}`,
    key: table.key,
    values,
  };
}

/** Quick when some row has the property, and a scan when none does. */
export async function anyRowHas(db: Db, subject: Subject, property: string): Promise<boolean> {
  return (
    (await query(db, sql`SELECT FROM ${compile(subject, []).rows} AND properties ? ${property} LIMIT 1`))
      .length > 0
  );
}

/** In order of key, so that the same data gives the same split. */
export function eachSubjectBatch(
  db: Db,
  subject: Subject,
  columns: readonly SubjectColumn[],
  take: (rows: Cell[][]) => void,
): Promise<void> {
  const { rows, key, values } = compile(subject, columns);
  return eachBatch(db, sql`SELECT ${join(values)} FROM ${rows} ORDER BY ${key}`, BATCH, (batch) => {
    take(batch as Cell[][]);
  });
}

/** The rows of those keys that exist, by key. */
export async function findRows(
  db: Db,
  subject: Subject,
  columns: readonly SubjectColumn[],
  keys: readonly string[],
): Promise<Map<string, Cell[]>> {
  const { rows, key, values } = compile(subject, columns);
  const found = await query<{ key: string; cells: Record<string, Cell> }>(
    db,
    sql`SELECT ${key} AS key, to_json(ROW(${join(values)})) AS cells FROM ${rows} AND ${key} = ANY(${keys})`,
  );
  return new Map(found.map((row) => [row.key, Object.values(row.cells)]));
}
