import sql, { raw, type Sql } from 'sql-template-tag';
import { NUMERAL } from '../../analytics/numerals.js';
import { anyOf, every, firstOf, type TypedSql } from '../dialect.js';
import type { FieldValue } from '../fields.js';
import { booleanTextAsNumber, textAsNumber, toSafeDouble } from '../numbers.js';
import { storableText } from '../write/copy-text.js';
import { DUCKDB, WIDE_DECIMAL } from './dialect.js';
import { CopyDeclined } from './duckdb.js';
import { KINDS, NOT_COPIED, type Kind, type Layout, type Slot } from './layout.js';

/*
 * Builds the SQL that reads a property in the columnar copy (DuckDB). There, JSON properties are "shredded": stored in
 * a typed column for each kind of value that they have. `jsonb-values.ts` does the same job for Postgres.
 */

/** A property's column for each kind of value. In any row, at most one of them is not NULL. */
type Columns = Partial<Record<Kind, Sql>>;

/** The SQL type from which each kind of value is converted to text. */
const TEXT_TYPES = {
  integer: 'integer',
  decimal: 'decimal',
  number: 'text',
  boolean: 'boolean',
  string: 'text',
  composite: 'text',
} as const;

/**
 * Reads a property of the table `alias`, taking the first of its spellings that a row has. `groups` lists the event
 * names that the rows can have, or is null for any.
 */
export function shreddedProperty(
  layout: Layout,
  alias: string,
  groups: readonly string[] | null,
  spellings: readonly string[],
): FieldValue {
  const merged: Columns = {};
  const earlier: Sql[] = [];
  for (const spelling of spellings) {
    const columns = Object.entries(columnsOfProperty(layout, alias, groups, spelling)) as [Kind, Sql][];
    for (const [kind, column] of columns) {
      const value = earlier.length === 0 ? column : sql`CASE WHEN ${every(earlier)} THEN ${column} END`;
      merged[kind] = merged[kind] ? firstOf([merged[kind], value]) : value;
    }
    earlier.push(...columns.map(([, column]) => sql`${column} IS NULL`));
  }
  return valueFromColumns(merged);
}

/**
 * Finds the columns that hold a property. A column that other event names use for another property is masked by name.
 * Throws `CopyDeclined` if any of the property's values may not have been copied.
 */
function columnsOfProperty(
  layout: Layout,
  alias: string,
  groups: readonly string[] | null,
  property: string,
): Columns {
  const isWanted = (group: string): boolean => groups?.includes(group) ?? true;
  const slots = layout.slotsOf(property).filter(({ group }) => isWanted(group));
  const mayLackColumn = (group: string): boolean =>
    isWanted(group) && !slots.some((slot) => slot.group === group);
  if (slots.some(({ column }) => column === NOT_COPIED) || [...layout.fullGroups].some(mayLackColumn))
    throw new CopyDeclined(`The property ${JSON.stringify(property)} is not in the copy.`);

  const slotsByColumn = new Map<string, Slot[]>();
  for (const slot of slots) {
    const key = `${slot.kind} ${slot.column}`;
    slotsByColumn.set(key, [...(slotsByColumn.get(key) ?? []), slot]);
  }
  const columns: Columns = {};
  for (const columnSlots of slotsByColumn.values()) {
    const [kind, column] = [columnSlots[0]!.kind!, columnSlots[0]!.column];
    const isShared = (groups ?? layout.groups()).some(
      (group) => layout.uses(group, column) && !columnSlots.some((slot) => slot.group === group),
    );
    const stored = raw(`${alias}.v${column}`);
    const value = isShared
      ? sql`CASE WHEN ${DUCKDB.isIn(
          raw(`${alias}.name`),
          columnSlots.map(({ group }) => group),
        )} THEN ${stored} END`
      : stored;
    columns[kind] = columns[kind] ? firstOf([columns[kind], value]) : value;
  }
  return columns;
}

/** Combines a property's columns into a `Value`, which can read it as text, as a number and so on. */
function valueFromColumns(columns: Columns): FieldValue {
  const { integer, decimal, number, boolean, string, composite } = columns;
  const typed = (Object.entries(columns) as [Kind, Sql][]).map(([kind, value]): TypedSql => ({
    sql: value,
    type: TEXT_TYPES[kind],
  }));
  const coalesceAs = (type: Sql, ...values: (Sql | undefined)[]): Sql => {
    const present = values.flatMap((value) => (value ? sql`(${value})::${type}` : []));
    return present.length > 0 ? firstOf(present) : sql`NULL::${type}`;
  };
  const text = coalesceAs(sql`text`, ...typed.map(DUCKDB.toText));
  const exactType = (number ?? string) ? WIDE_DECIMAL : raw(KINDS[decimal ? 'decimal' : 'integer']);
  const jsonNumbers = (): (Sql | undefined)[] => [integer, decimal, number && DUCKDB.toNumber(number)];
  const booleansAsNumbers = (): (Sql | undefined)[] => [
    boolean && sql`${boolean}::integer`,
    string && booleanTextAsNumber(DUCKDB, string),
  ];
  const asDouble = (digits: Sql): Sql => toSafeDouble(sql`try_cast(${digits} AS double)`);

  return {
    text,
    key: typed.length === 1 ? typed[0]! : { sql: text, type: 'text' },
    string: string ?? null,
    isComposite: composite ? sql`${composite} IS NOT NULL` : sql`false`,
    number: () => coalesceAs(exactType, ...jsonNumbers(), string && textAsNumber(DUCKDB, string)),
    addend: () =>
      coalesceAs(exactType, ...jsonNumbers(), string && textAsNumber(DUCKDB, string), ...booleansAsNumbers()),
    double: () =>
      coalesceAs(
        sql`double`,
        integer,
        decimal,
        number && asDouble(number),
        string && sql`CASE WHEN ${DUCKDB.matches(string, NUMERAL)} THEN ${asDouble(string)} END`,
        ...booleansAsNumbers(),
      ),

    equalsAny(values) {
      if (composite && values.some((value) => typeof value === 'object' && value !== null))
        throw new CopyDeclined('Only Postgres compares lists and objects.');
      const numbers = values.filter((value) => typeof value === 'number');
      return anyOf([
        string
          ? DUCKDB.isIn(string, values.filter((value) => typeof value === 'string').map(storableText))
          : sql`false`,
        boolean
          ? DUCKDB.isIn(
              sql`${boolean}::text`,
              values.filter((value) => typeof value === 'boolean').map(String),
            )
          : sql`false`,
        numbers.length > 0 && (integer ?? decimal ?? number)
          ? DUCKDB.isInNumbers(coalesceAs(WIDE_DECIMAL, ...jsonNumbers()), numbers)
          : sql`false`,
      ]);
    },
  };
}
