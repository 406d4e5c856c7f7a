import sql, { join, raw, type Sql } from 'sql-template-tag';
import { NUMERAL, ZERO_PADDED } from '../../analytics/numerals.js';
import type { DateRange } from '../../entities/condition.js';
import { compileConditions } from '../conditions.js';
import { anyOf, every, type TypedSql } from '../dialect.js';
import { columnValue, fieldValue, type Fields, type FieldValue } from '../fields.js';
import type { Schema } from './backend.js';
import type { Column, Field, Filter, ParticipantColumn, TextColumn } from './selection.js';

/**
 * One table that a selection reads, with the SQL needed to compile columns and filters against it. Most selections read
 * one table. Events may come from several, such as `events` and `battles` in Postgres.
 */
export interface Rows {
  schema: Schema;
  /** Returns the SQL that follows `FROM`. Call it after compiling the columns, since a column may add a join. */
  from: () => Sql;
  where: Sql;
  fields: Fields;
  /** The selection's internal columns, by name. A `Field` refers to one as `{ own: name }`. */
  own: Record<string, () => FieldValue>;
  /** The event name, if every row of the table has the same one. */
  event?: string | undefined;
  playerId?: Sql;
  time?: Sql;
  /** Tests whether the row's day is in any of the ranges. */
  isOnDays?: (ranges: readonly DateRange[]) => Sql;
  /** Compiles a column that only an experiment's participants have. */
  participantColumn?: (column: ParticipantColumn) => Sql;
}

export function isText(column: Column): column is TextColumn {
  return 'text' in column || 'boolean' in column || 'form' in column;
}

/** Looks a field up in a table, and returns the SQL expressions that read it. */
export function fieldOf(rows: Rows, field: Field): FieldValue {
  if (typeof field === 'string') return fieldValue(rows.fields, field);
  if ('own' in field) return rows.own[field.own]!();
  if ('label' in field) return labelValue(rows.schema, fieldOf(rows, field.label));
  if ('constant' in field)
    return columnValue(rows.schema, { sql: sql`${field.constant}::text`, type: 'text' });

  const values = field.byEvent.map(([event, each]) => ({ event, value: fieldOf(rows, each) }));
  const choose = (read: (value: FieldValue) => Sql): Sql => {
    const cases = values.map(
      ({ event, value }) => sql`WHEN ${compileFilter(rows, { events: [event] })} THEN ${read(value)}`,
    );
    return sql`CASE ${join(cases, ' ')} END`;
  };
  return {
    ...columnValue(rows.schema, { sql: choose(({ text }) => text), type: 'text' }),
    addend: () => choose((value) => value.addend()),
    double: () => choose((value) => value.double()),
  };
}

/** Reads a value as a label: see `Field`. A value that is not stored as text has neither form that needs changing. */
function labelValue(schema: Schema, value: FieldValue): FieldValue {
  if (value.key.type !== 'text') return value;
  const { text } = value;
  // The LIKE spares most rows the regular expression.
  const label = sql`CASE WHEN ${text} LIKE '%.%0' THEN coalesce(${schema.capture(text, '^(-?[0-9]+)[.]0+$', 1)}, ${text})
                         ELSE nullif(${text}, '') END`;
  return columnValue(schema, { sql: label, type: 'text' });
}

/**
 * Compiles a column to SQL. A text column may keep a type that is quicker to group by, so the caller must apply
 * `toText`, which it can do after grouping.
 */
export function compileColumn(rows: Rows, column: Column): TypedSql {
  const { schema } = rows;
  if ('text' in column) return fieldOf(rows, column.text).key;
  if ('exact' in column) return { sql: fieldOf(rows, column.exact).addend(), type: 'decimal' };
  if ('double' in column) return { sql: fieldOf(rows, column.double).double(), type: 'double' };
  if ('form' in column) return { sql: apparentType(schema, fieldOf(rows, column.form)), type: 'text' };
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

/** Classifies a value by the type that it appears to have. Digits with a leading zero are a code, and so count as text. */
function apparentType({ matches }: Schema, { text, string, isComposite }: FieldValue): Sql {
  const quoted = string ?? sql`NULL::text`;
  return sql`CASE WHEN ${text} IS NULL OR ${isComposite} THEN NULL
                  WHEN ${quoted} IN ('true', 'false') THEN 'BOOLEAN_TEXT'
                  WHEN ${text} IN ('true', 'false') THEN 'BOOLEAN'
                  WHEN ${quoted} IS NULL OR (${matches(quoted, NUMERAL)} AND NOT ${matches(quoted, ZERO_PADDED)}) THEN 'NUMBER'
                  ELSE 'TEXT' END`;
}

/** Compiles a filter to a boolean SQL expression. For a row that fails the filter, it may be NULL instead of false. */
export function compileFilter(rows: Rows, filter: Filter): Sql {
  const { events, exceptEvents, days, instants, conditions, has } = filter;
  const tests: Sql[] = [];
  if (events && rows.event !== undefined && !events.includes(rows.event)) return sql`false`;
  if (events && rows.event === undefined) tests.push(rows.schema.isIn(sql`e.name`, events));
  if (exceptEvents?.length) tests.push(sql`NOT (${rows.schema.isIn(sql`e.name`, exceptEvents)})`);
  if (days) tests.push(rows.isOnDays!(days));
  if (instants?.from !== undefined) tests.push(sql`${rows.time} >= ${new Date(instants.from)}`);
  if (instants?.before !== undefined) tests.push(sql`${rows.time} < ${new Date(instants.before)}`);
  if (conditions?.length) tests.push(compileConditions(rows.fields, conditions));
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

/** Builds a statement that selects `values` from the rows that pass `filter`, as a union over all the tables. */
export function selectFrom(tables: readonly Rows[], filter: Filter, values: (rows: Rows) => Sql[]): Sql {
  const selects = tables.map((rows) => {
    const [list, test] = [join(values(rows)), compileFilter(rows, filter)];
    return sql`SELECT ${list} FROM ${rows.from()} WHERE ${rows.where} AND ${test}`;
  });
  return join(selects, ' UNION ALL ');
}

/** Wraps an SQL expression of a known type as an entry of `Rows.own`. */
export function ownColumn(schema: Schema, value: Sql, type: TypedSql['type']): () => FieldValue {
  return () => columnValue(schema, { sql: value, type });
}
