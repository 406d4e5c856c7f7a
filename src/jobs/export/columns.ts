import type { Json, Properties } from '../../entities/json.js';
import type { PropertyTypes } from '../../store/exports/metadata.js';
import type { ExportTable, ExportType } from '../../store/exports/tables.js';

const MAX_PROPERTY_COLUMNS = 200;
const MAX_NAME_LENGTH = 128;
/** The column that holds, as JSON, the properties that have no column of their own. An import unpacks it again. */
const OVERFLOW_COLUMN = 'properties';

export type Column = [name: string, type: ExportType];
export type Value = Json | Date;

/**
 * Returns `columns` with a column added, or its type widened, for each property in `observed`. A column is never removed
 * and its type never narrows, so that queries on an export keep working. A property gets no column if its name is
 * unusable, or matches a `reserved` or existing one apart from case, which query engines ignore.
 */
export function widenColumns(
  columns: readonly Column[],
  observed: PropertyTypes,
  reserved: readonly string[],
): Column[] {
  const types = new Map(columns);
  const taken = new Set([...reserved, OVERFLOW_COLUMN, ...types.keys()].map((name) => name.toLowerCase()));
  for (const [name, needed] of observed) {
    const known = types.get(name);
    const isUsableName = name.length <= MAX_NAME_LENGTH && /^[^\p{C}\s](?:\P{C}*\S)?$/u.test(name);
    if (!known && (!isUsableName || taken.has(name.toLowerCase()) || types.size >= MAX_PROPERTY_COLUMNS))
      continue;
    types.set(name, commonType(new Set(known ? [known, ...needed] : needed)));
    taken.add(name.toLowerCase());
  }
  return [...types];
}

/** Returns the narrowest column type that can hold values of all of `types`. */
function commonType(types: Set<ExportType>): ExportType {
  if (types.has('double precision')) types.delete('bigint');
  return types.size === 1 ? [...types][0]! : types.has('jsonb') ? 'jsonb' : 'text';
}

/**
 * Returns the columns of a table's export file, and a function that turns a row of the table into a row of the file. The
 * last cell of a table's row is its properties object, which is spread over the `properties` columns.
 */
export function fileLayout(
  table: ExportTable,
  properties: readonly Column[],
): { columns: Column[]; toRow: (row: unknown[]) => Value[] } {
  const fixedColumns = Object.entries(table.columns);
  if (!table.hasProperties) return { columns: fixedColumns, toRow: (row) => row.slice(0, -1) as Value[] };

  const columnByName = new Map(
    properties.map(([name, type], index) => [name, { position: fixedColumns.length + index, type }]),
  );
  const blank = properties.map(() => null);
  return {
    columns: [...fixedColumns, ...properties, [OVERFLOW_COLUMN, 'jsonb']],
    toRow(row) {
      const values = [...row.slice(0, -1), ...blank] as Value[];
      const others: [string, Json][] = [];
      for (const [name, given] of Object.entries(row.at(-1) as Properties)) {
        const column = columnByName.get(name);
        // A value that was written after the types were inferred may not fit its column. The next export widens it.
        const value = column && asType(given, column.type);
        if (column && value !== undefined) values[column.position] = value;
        else if (given !== null) others.push([name, given]);
      }
      values.push(others.length > 0 ? Object.fromEntries(others) : null);
      return values;
    },
  };
}

/** Converts a property's value to a column's type. Returns undefined if it doesn't fit. */
function asType(value: Json, type: ExportType): Json | undefined {
  if (type === 'jsonb') return value;
  if (typeof value === 'object') return undefined;
  if (type === 'text') return String(value);
  const fits =
    type === 'bigint'
      ? Number.isSafeInteger(value)
      : typeof value === (type === 'boolean' ? 'boolean' : 'number');
  return fits ? value : undefined;
}
