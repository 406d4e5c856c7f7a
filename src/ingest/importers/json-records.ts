import { isSafeNumeral } from '../../analytics/numerals.js';
import type { Json, Properties } from '../../entities/json.js';
import { isObject } from '../files/parse-json.js';
import { frameRows } from './data-frames.js';
import type { NamedValues } from './importer.js';

/** The keys under which APIs wrap a list of records. */
const WRAPPER_KEYS = ['items', 'events', 'batch', 'data', 'players', 'rows', 'records', 'results'];

/** Firebase and Google Analytics export these as lists of `{"key": "level", "value": {"int_value": "2"}}`. */
const PARAMETER_LISTS = ['event_params', 'user_properties'];

/**
 * Returns the records in a JSON value: the value itself, the rows of a data frame, or the list that it wraps. An event
 * may hold a list too, so an object is one record if `hasKey` finds an identifying field in it, such as its player.
 */
export function recordsIn(value: Json, hasKey: (names: readonly string[]) => boolean): Json[] {
  if (Array.isArray(value)) return value;
  if (!isObject(value)) return [value];
  const list = WRAPPER_KEYS.map((key) => value[key]).find((each) => Array.isArray(each));
  if (!list && !isOnlyObjects(value)) return [value];
  const isRecord = hasKey(flatten(value).names) && !Object.values(value).every(Array.isArray);
  return isRecord ? [value] : (frameRows(value, hasKey) ?? list ?? [value]);
}

function isOnlyObjects(object: Record<string, Json>): boolean {
  for (const key in object) if (typeof object[key] !== 'object') return false;
  return true;
}

/** Flattens an object into names and values. Nested objects give dotted names, as they do in pandas. */
export function flatten(
  object: Record<string, Json>,
  prefix = '',
  into = { names: [] as string[], values: [] as Json[] },
): NamedValues {
  for (const [key, given] of Object.entries(object)) {
    const value = Array.isArray(given) && PARAMETER_LISTS.includes(key) ? parametersAsObject(given) : given;
    if (isObject(value)) {
      flatten(value, `${prefix}${key}.`, into);
    } else {
      into.names.push(prefix + key.trim());
      into.values.push(value);
    }
  }
  return into;
}

/** Converts a Firebase parameter list to an object. A list of another shape, or with repeated keys, is unchanged. */
function parametersAsObject(list: Json[]): Json {
  const parameters = parametersIn(list);
  return parameters && Object.keys(parameters).length === list.length ? parameters : list;
}

/** Returns the values of a Firebase parameter list by their keys, or undefined for a list of another shape. */
export function parametersIn(list: Json[]): Properties | undefined {
  // Without a prototype, even `__proto__` is an ordinary key.
  const parameters = Object.create(null) as Properties;
  for (const item of list) {
    if (!isObject(item) || typeof item.key !== 'string' || !isObject(item.value)) return undefined;
    parameters[item.key] = parameterValue(item.value);
  }
  return parameters;
}

/** Returns the one value that is set among a parameter's `string_value`, `int_value` and so on. */
function parameterValue(typed: Properties): Json {
  for (const type in typed) {
    const value = typed[type] ?? null;
    if (value === null || !type.endsWith('_value')) continue;
    // BigQuery writes its integers in quotes, and its console writes every number so.
    if (type === 'int_value') return Number.isSafeInteger(Number(value)) ? Number(value) : value;
    return type !== 'string_value' && typeof value === 'string' && isSafeNumeral(value)
      ? Number(value)
      : value;
  }
  return null;
}

/** Returns each record of a JSON value, flattened. */
export function flatValues(value: Json, hasKey: (names: readonly string[]) => boolean): NamedValues[] {
  return recordsIn(value, hasKey)
    .filter(isObject)
    .map((record) => flatten(record));
}
