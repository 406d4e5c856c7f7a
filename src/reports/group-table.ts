import type { Json } from '../entities/json.js';
import type { ValueType } from '../store/events/property-profile.js';
import type { Page } from '../store/paging.js';
import type { Group } from '../store/reads/aggregate.js';

/** One page of a grouped query's result. `exactValues` has each measure as text, without a double's rounding. */
export interface GroupTable extends Pick<Page<unknown>, 'pageInfo'> {
  groups: { key: Json[]; values: (number | null)[]; exactValues: (string | null)[] }[];
  warnings: string[];
}

/**
 * Converts a page of groups into a report's table. Rows are grouped by the text of their values, so `keyTypes` lists the
 * JSON types that each key is known to have, and the key is converted back to one of them.
 */
export function groupTable(
  { nodes, pageInfo }: Page<Group>,
  keyTypes: (ValueType[] | undefined)[],
  warnings: string[],
): GroupTable {
  const groups = nodes.map(({ key, values }) => ({
    key: key.map((text, index) => parseKey(text as string | null, keyTypes[index] ?? [])),
    values: values.map((value) => (value !== null && Number.isFinite(Number(value)) ? Number(value) : null)),
    exactValues: values.map((value) => value?.toString() ?? null),
  }));
  return { groups, pageInfo, warnings };
}

/** Parses a key's text as a number, a boolean or an array, if that is among `types`. Otherwise it stays text. */
function parseKey(text: string | null, types: ValueType[]): Json {
  if (text === null) return null;
  if (types.includes('number') && Number.isFinite(Number(text)) && String(Number(text)) === text)
    return Number(text);
  if (types.includes('boolean') && (text === 'true' || text === 'false')) return text === 'true';
  if (!types.includes('array') || !text.startsWith('[')) return text;
  try {
    return JSON.parse(text) as Json;
  } catch {
    return text;
  }
}
