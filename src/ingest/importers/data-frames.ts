import type { Json, Properties } from '../../entities/json.js';
import { isObject } from '../files/parse-json.js';

/** Matches a row label that is only a row number, such as `0` or `42`. Ten or more digits may be a Unix time. */
const ROW_NUMBER = /^\d{1,9}$/;

/**
 * Returns the rows of a table saved as one JSON object: by pandas with the `orient` `columns`, `index` or `split`, or as
 * a list for each column. Returns undefined for any other object. `hasKey` tells whether some names include the column
 * that identifies a record, such as its player.
 */
export function frameRows(
  frame: Properties,
  hasKey: (names: readonly string[]) => boolean,
): Json[] | undefined {
  const { columns, index, data = frame.rows ?? frame.results } = frame;
  if (Array.isArray(columns) && columns.every(isName) && Array.isArray(data) && data.every(Array.isArray)) {
    const rows = (data as Json[][]).map((cells) =>
      cells.length === columns.length
        ? Object.fromEntries(columns.map((name, at) => [name, cells[at]!]))
        : cells,
    );
    return Array.isArray(index) && index.every(isName) ? withIndexColumn(rows, index.map(String)) : rows;
  }

  const [names, parts] = [Object.keys(frame), Object.values(frame)];
  if (parts.length === 0 || !parts.every((part) => typeof part === 'object' && part !== null))
    return undefined;
  const objects = parts as Properties[];
  const labels = Object.keys(objects[0]!);
  const isRectangular = objects.every(
    (part) =>
      Object.keys(part).length === labels.length && labels.every((label) => Object.hasOwn(part, label)),
  );
  if (isRectangular && hasKey(names)) {
    const rowAt = (label: string): Json =>
      Object.fromEntries(names.map((name, at) => [name, objects[at]![label]!]));
    return withIndexColumn(labels.map(rowAt), labels);
  }
  return objects.every((part) => hasKey(Object.keys(part))) ? withIndexColumn(objects, names) : undefined;
}

function isName(value: Json): value is string | number {
  return typeof value === 'string' || typeof value === 'number';
}

/** Adds each row's label as the column `index`, unless the labels are only row numbers. */
function withIndexColumn(rows: Json[], labels: string[]): Json[] {
  if (labels.every((label) => ROW_NUMBER.test(label))) return rows;
  return rows.map((row, at) => (isObject(row) ? { index: labels[at] ?? null, ...row } : row));
}
