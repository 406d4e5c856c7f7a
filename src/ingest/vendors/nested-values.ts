import type { Json, Properties } from '../../entities/json.js';
import { isObject, parseJson } from '../files/parse-json.js';
import { quoted, RecordError } from '../records.js';
import { MISSING } from '../values/missing.js';
import { parsePythonLiteral } from '../values/python-literal.js';

/** Matches the gap between two items of a NumPy array of dicts, which is printed with a line break and no comma. */
const NUMPY_GAP = /\}\r?\n *\{/g;

/** Parses text that holds an object or a list, as JSON or as Python prints it. Any other value is returned unchanged. */
export function parseNested(value: Json | undefined): Json | undefined {
  if (typeof value !== 'string') return value;
  const brackets = value.charAt(0) + value.slice(-1);
  if (brackets !== '{}' && brackets !== '[]') return value;
  try {
    // Python puts a dict's first key in single quotes, which JSON never does.
    const isPython = value[1] === "'" || value[2] === "'";
    return isPython ? parsePythonLiteral(value.replace(NUMPY_GAP, '}, {')) : parseJson(value);
  } catch (error) {
    if (error instanceof RecordError) return value;
    throw error;
  }
}

/** Whether a value is absent, empty, or a placeholder such as `NaN`. */
export function isBlank(value: Json | undefined): boolean {
  return value == null || value === '' || (typeof value === 'string' && MISSING.test(value));
}

/** Returns the object that a column holds, perhaps as text, or an empty one if it is blank. Throws for anything else. */
export function objectIn(column: string, given: Json | undefined): Properties {
  const value = parseNested(given);
  if (isObject(value)) return value;
  // PHP writes an empty object as an empty list.
  if (isBlank(value) || (Array.isArray(value) && value.length === 0)) return {};
  throw new RecordError(`The column ${quoted(column)} is not a whole JSON object: ${quoted(given)}.`);
}

/** Whether a row has a column, which may be dotted, even if its value is null. */
export function hasColumn(row: Properties, column: string): boolean {
  const found = column.split('.').reduce<Json | undefined>((part, key) => {
    const object = parseNested(part);
    return isObject(object) ? object[key] : undefined;
  }, row);
  return found !== undefined;
}
