import type { Json } from '../../entities/json.js';
import { isObject } from '../files/parse-json.js';
import { frameRows } from './data-frames.js';
import type { NamedValues } from './importer.js';

/** APIs wrap a list of records in an object under one of these. */
const LISTS = ['items', 'events', 'batch', 'data', 'players', 'rows', 'records', 'results'];

/** Firebase and Google Analytics export these as lists of `{"key": "level", "value": {"int_value": "2"}}`. */
const PARAMETER_LISTS = ['event_params', 'user_properties'];

/**
 * The records in a JSON value: itself, the rows of a data frame, or the list that it wraps. An event may have a list of items too, and is
 * told from a wrapper by having a key, such as its player.
 */
export function recordsIn(value: Json, hasKey: (names: readonly string[]) => boolean): Json[] {
  if (Array.isArray(value)) return value;
  if (!isObject(value)) return [value];
  const list = LISTS.map((key) => value[key]).find((each) => Array.isArray(each));
  if (!list && !isOnlyObjects(value)) return [value];
  const isRecord = hasKey(flatten(value).names) && !Object.values(value).every(Array.isArray);
  return isRecord ? [value] : (frameRows(value, hasKey) ?? list ?? [value]);
}

function isOnlyObjects(object: Record<string, Json>): boolean {
  for (const key in object) if (typeof object[key] !== 'object') return false;
  return true;
}

/** Nested objects give dotted names, as they do when pandas flattens them. */
export function flatten(
  object: Record<string, Json>,
  prefix = '',
  into = { names: [] as string[], values: [] as Json[] },
): NamedValues {
  for (const [key, given] of Object.entries(object)) {
    const value = Array.isArray(given) && PARAMETER_LISTS.includes(key) ? byParameter(given) : given;
    if (isObject(value)) {
      flatten(value, `${prefix}${key}.`, into);
    } else {
      into.names.push(prefix + key.trim());
      into.values.push(value);
    }
  }
  return into;
}

/** A list of any other shape stays as it is. */
function byParameter(list: Json[]): Json {
  const entries: [string, Json][] = [];
  for (const item of list) {
    if (!isObject(item) || typeof item.key !== 'string' || !isObject(item.value)) return list;
    const [type, value = null] =
      Object.entries(item.value).find(([name, each]) => name.endsWith('_value') && each !== null) ?? [];
    // BigQuery writes its integers in quotes.
    entries.push([
      item.key,
      type === 'int_value' && value !== null && Number.isSafeInteger(Number(value)) ? Number(value) : value,
    ]);
  }
  const parameters = Object.fromEntries(entries);
  return Object.keys(parameters).length === list.length ? parameters : list;
}

export function flatValues(value: Json, hasKey: (names: readonly string[]) => boolean): NamedValues[] {
  return recordsIn(value, hasKey)
    .filter(isObject)
    .map((record) => flatten(record));
}
