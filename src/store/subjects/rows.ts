import sql, { join, type Sql } from 'sql-template-tag';
import type { SubjectColumn } from '../../entities/subject.js';
import { eachBatch, query, type Db } from '../database.js';
import { POSTGRES } from '../dialect.js';
import type { Cell } from '../reads/backend.js';
import { compileColumn, compileFilter } from '../reads/columns.js';
import { POSTGRES_SCHEMA } from '../reads/postgres.js';
import { subjectRows } from '../reads/subject-rows.js';
import { columnOf, type Subject } from './subject.js';

/* Reads individual players or clans from Postgres as rows of a table, for training and prediction. */

/** The number of rows in a batch. It is small because requests wait while a batch is being processed. */
const BATCH_ROWS = 1000;

/**
 * Compiles a subject and some of its columns to SQL. `rows` is what follows `FROM`, and ends in a `WHERE` clause that
 * callers can extend with `AND`. `key` is the player's id or the clan's tag.
 */
function compile(
  { game, selection }: Subject,
  columns: readonly SubjectColumn[],
): { rows: Sql; key: Sql; values: Sql[] } {
  const table = subjectRows(POSTGRES_SCHEMA, game, selection);
  const values = columns.map((column) => {
    const value = compileColumn(table, columnOf(column));
    return column.type === 'NUMBER' ? value.sql : POSTGRES.toText(value);
  });
  const test = compileFilter(table, selection);
  return {
    rows: sql`${table.from()} WHERE ${table.where} AND ${test}`,
    key: table.key,
    values,
  };
}

/** Whether any of the subject's players or clans has a property. It is quick if one does, and a full scan if none does. */
export async function anyRowHas(db: Db, subject: Subject, property: string): Promise<boolean> {
  return (
    (await query(db, sql`SELECT FROM ${compile(subject, []).rows} AND properties ? ${property} LIMIT 1`))
      .length > 0
  );
}

/** Reads the subject's rows in batches. They come in order of key, so that the same data gives the same training split. */
export function eachSubjectBatch(
  db: Db,
  subject: Subject,
  columns: readonly SubjectColumn[],
  onBatch: (rows: Cell[][]) => void,
): Promise<void> {
  const { rows, key, values } = compile(subject, columns);
  return eachBatch(db, sql`SELECT ${join(values)} FROM ${rows} ORDER BY ${key}`, BATCH_ROWS, (batch) => {
    onBatch(batch as Cell[][]);
  });
}

/** Looks up rows by player id or clan tag. Keys that are not found are missing from the map. */
export async function findRows(
  db: Db,
  subject: Subject,
  columns: readonly SubjectColumn[],
  keys: readonly string[],
): Promise<Map<string, Cell[]>> {
  const { rows, key, values } = compile(
    { ...subject, selection: { ...subject.selection, playerIds: keys } },
    columns,
  );
  const found = await query<{ key: string; cells: Record<string, Cell> }>(
    db,
    sql`SELECT ${key} AS key, to_json(ROW(${join(values)})) AS cells FROM ${rows} AND ${key} = ANY(${keys})`,
  );
  return new Map(found.map((row) => [row.key, Object.values(row.cells)]));
}
