import { isSafeNumeral } from '../../analytics/numerals.js';
import type { Vocabulary } from '../../analytics/propensity/synthesise.js';
import { isProperty } from '../../entities/built-in-fields.js';
import type { Json, Properties } from '../../entities/json.js';
import { detectIdentifierOrTime } from '../../reports/subjects/columns.js';

/** Limits on what is chosen, which keep the candidate features to a few thousand. A measure is a numeric property. */
const LIMITS = { events: 25, values: 120, valuesOfProperty: 6, measures: 30, measuresOfEvent: 6 };
/** An event, property or value that fewer of the sampled players have is too rare to learn from. */
const MIN_PLAYERS = 5;
/** A category value is used only if at least this fraction of the event's occurrences have it. */
const MIN_VALUE_FRACTION = 0.02;
const MAX_KEY_LENGTH = 100;

interface SampledEvent {
  playerId: string;
  name: string;
  properties: Properties;
}

/** One value of a property in one sampled event. */
interface Cell {
  playerId: string;
  value: Exclude<Json, object | null>;
}

/**
 * Chooses what a propensity model's features are built from: the common events in a sample, each with its common category
 * values and numeric properties. `target`, the event to predict, is always included if anyone in the sample logged it.
 */
export function findVocabulary(sample: readonly SampledEvent[], target: string | null): Vocabulary[] {
  const events = frequentGroups(
    groupBy(sample, ({ name }) => name),
    target,
  ).slice(0, LIMITS.events);
  const remaining = { values: LIMITS.values, measures: LIMITS.measures };

  return events.map(([event, logged]) => {
    const cells = logged.flatMap(({ playerId, properties }) =>
      Object.entries(properties).flatMap(([property, value]) =>
        typeof value === 'object' ? [] : { playerId, property, value },
      ),
    );
    const properties = frequentGroups(groupBy(cells, ({ property }) => property)).filter(
      ([name, propertyCells]) => isUsableProperty(name, propertyCells),
    );
    const measures = properties
      .filter(([, propertyCells]) => isNumeric(propertyCells))
      .map(([property]) => property);
    const values = properties.flatMap(([property, propertyCells]) =>
      frequentGroups(groupBy(isNumeric(propertyCells) ? [] : propertyCells, ({ value }) => String(value)))
        .filter(([, { length }]) => length >= MIN_VALUE_FRACTION * logged.length && length < logged.length)
        .slice(0, LIMITS.valuesOfProperty)
        .map(([value]) => ({ property, value })),
    );
    const taken = {
      event,
      values: values.slice(0, Math.min(remaining.values, LIMITS.values / 4)),
      measures: measures.slice(0, Math.min(remaining.measures, LIMITS.measuresOfEvent)),
    };
    remaining.values -= taken.values.length;
    remaining.measures -= taken.measures.length;
    return taken;
  });
}

/** Whether a property can be a feature: it is not a built-in field, and doesn't look like an identifier or a time. */
function isUsableProperty(name: string, cells: Cell[]): boolean {
  return (
    isProperty(name) &&
    !detectIdentifierOrTime(
      name,
      cells.map(({ value }) => (typeof value === 'boolean' ? String(value) : value)),
    )
  );
}

function isNumeric(cells: Cell[]): boolean {
  return (
    cells.filter(({ value }) => typeof value === 'number' || isSafeNumeral(String(value))).length >=
    0.9 * cells.length
  );
}

function groupBy<Item>(items: readonly Item[], keyOf: (item: Item) => string): Map<string, Item[]> {
  const groups = new Map<string, Item[]>();
  for (const item of items) if (!groups.get(keyOf(item))?.push(item)) groups.set(keyOf(item), [item]);
  return groups;
}

/** Returns the groups that have enough distinct players, largest first. The group `requiredKey` leads, whatever its size. */
function frequentGroups<Item extends { playerId: string }>(
  groups: Map<string, Item[]>,
  requiredKey?: string | null,
): [string, Item[]][] {
  const playersOf = new Map(
    [...groups].map(([key, items]) => [
      key,
      key === requiredKey ? Number.MAX_VALUE : new Set(items.map(({ playerId }) => playerId)).size,
    ]),
  );
  return [...groups]
    .filter(([key]) => playersOf.get(key)! >= MIN_PLAYERS && key.length <= MAX_KEY_LENGTH)
    .sort(([a], [b]) => playersOf.get(b)! - playersOf.get(a)! || (a < b ? -1 : 1));
}
