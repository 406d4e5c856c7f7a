import sql, { join, raw, type Sql } from 'sql-template-tag';
import { NUMERAL, ZERO_PADDED } from '../../analytics/numerals.js';
import type { DateRange } from '../../entities/condition.js';
import { allOf } from '../conditions.js';
import { anyOf, every, type Typed } from '../dialect.js';
import { columnValue, fieldValue, type Fields, type Value } from '../fields.js';
import type { Schema } from './backend.js';
import type { Column, Field, Filter, ParticipantColumn, TextColumn } from './selection.js';

/** One table's part in a selection. Most selections have one, and events in Postgres have two. */
export interface Rows {
  schema: Schema;
  /** Called last, since a column may add a join. */
  from: () => Sql;
  where: Sql;
  fields: Fields;
  /** The columns that a `Field` calls `own`. */
  own: Record<string, () => Value>;
  /** Set if all the rows are of one event. */
  event?: string | undefined;
  playerId?: Sql;
  time?: Sql;
  isOnDays?: (ranges: readonly DateRange[]) => Sql;
  participantColumn?: (column: ParticipantColumn) => Sql;
}

export function isText(column: Column): column is TextColumn {
  return 'text' in column || 'boolean' in column || 'form' in column;
}

export function fieldOf(rows: Rows, field: Field): Value {
  return typeof field === 'string' ? fieldValue(rows.fields, field) : rows.own[field.own]!();
}

/** A text column may come out in another type, for `toText` to finish once rows have been grouped. */
export function compileColumn(rows: Rows, column: Column): Typed {
  const { schema } = rows;
  if ('text' in column) return fieldOf(rows, column.text).key;
  if ('exact' in column) return { sql: fieldOf(rows, column.exact).addend(), type: 'decimal' };
  if ('double' in column) return { sql: fieldOf(rows, column.double).double(), type: 'double' };
  if ('form' in column) return { sql: formOf(schema, fieldOf(rows, column.form)), type: 'text' };
  if ('boolean' in column) {
    const { key, text } = fieldOf(rows, column.boolean);
    if (key.type === 'boolean') return key;
    return { sql: sql`CASE WHEN ${text} IN ('true', 'false') THEN ${text} END`, type: 'text' };
  }
  if ('hash' in column)
    return { sql: schema.hash(column.hash.map((field) => fieldOf(rows, field).key)), type: 'double' };
  if ('index' in column) {
    const { text } = fieldOf(rows, column.index);
    return { sql: sql`coalesce(array_position(${column.among}::text[], ${text}), 0)`, type: 'integer' };
  }
  if ('passes' in column) {
    const bits = column.passes.map(
      (filter, bit) => sql`CASE WHEN ${compileFilter(rows, filter)} THEN ${raw(String(2 ** bit))} ELSE 0 END`,
    );
    return { sql: join([sql`0`, ...bits], ' + ', '(', ')'), type: 'integer' };
  }
  return { sql: rows.participantColumn!(column), type: 'double' };
}

/** Digits with a leading zero are a code, and so count as text. */
function formOf({ matches }: Schema, { text, string, isComposite }: Value): Sql {
  const quoted = string ?? sql`NULL::text`;
  return sql`CASE WHEN ${text} IS NULL OR ${isComposite} THEN NULL
                  WHEN ${quoted} IN ('true', 'false') THEN 'BOOLEAN_TEXT'
                  WHEN ${text} IN ('true', 'false') THEN 'BOOLEAN'
                  WHEN ${quoted} IS NULL OR (${matches(quoted, NUMERAL)} AND NOT ${matches(quoted, ZERO_PADDED)}) THEN 'NUMBER'
                  ELSE 'TEXT' END`;
}

/** A boolean, which may be NULL for a row that fails. */
export function compileFilter(rows: Rows, filter: Filter): Sql {
  const { events, days, instants, conditions, has } = filter;
  const tests: Sql[] = [];
  if (events && rows.event !== undefined && !events.includes(rows.event)) return sql`false`;
  if (events && rows.event === undefined) tests.push(rows.schema.isIn(sql`e.name`, events));
  if (days) tests.push(rows.isOnDays!(days));
  if (instants?.from !== undefined) tests.push(sql`${rows.time} >= ${new Date(instants.from)}`);
  if (instants?.before !== undefined) tests.push(sql`${rows.time} < ${new Date(instants.before)}`);
  if (conditions?.length) tests.push(allOf(rows.fields, conditions));
  if (has) {
    const value = compileColumn(rows, has.column).sql;
    tests.push(
      has.atLeast === undefined
        ? sql`${value} IS NOT NULL`
        : sql`${value} >= ${has.atLeast}::double precision`,
    );
  }
  if (filter.anyOf) tests.push(anyOf(filter.anyOf.map((each) => compileFilter(rows, each))));
  return every(tests);
}

/** Selects some values from the rows of every table that pass a filter. */
export function selectFrom(tables: readonly Rows[], filter: Filter, values: (rows: Rows) => Sql[]): Sql {
  const selects = tables.map((rows) => {
    const [list, test] = [join(values(rows)), compileFilter(rows, filter)];
    return sql`SELECT ${list} FROM ${rows.from()} WHERE ${rows.where} AND ${test}`;
  });
  return join(selects, ' UNION ALL ');
}

/** An own column of one type. */
export function ownColumn(schema: Schema, value: Sql, type: Typed['type']): () => Value {
  return () => columnValue(schema, { sql: value, type });
}
