import { isSafeNumeral } from '../../analytics/numerals.js';
import type { Vocabulary } from '../../analytics/propensity/synthesise.js';
import { isProperty } from '../../entities/built-in-fields.js';
import type { Json, Properties } from '../../entities/json.js';
import { labelKind } from '../../reports/subjects/columns.js';

/** Limits on what is chosen, which keep the candidate features to a few thousand. A measure is a numeric property. */
const MOST = { events: 25, values: 120, valuesOfProperty: 6, measures: 30, measuresOfEvent: 6 };
/** An event, property or value that fewer of the sampled players have is too rare to learn from. */
const LEAST_PLAYERS = 5;
/** A category value is used only if at least this fraction of the event's occurrences have it. */
const LEAST_SHARE = 0.02;
const MAX_WORD_LENGTH = 100;

interface Logged {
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
export function findVocabulary(sample: readonly Logged[], target: string | null): Vocabulary[] {
  const events = common(
    groupBy(sample, ({ name }) => name),
    target,
  ).slice(0, MOST.events);
  const left = { values: MOST.values, measures: MOST.measures };

  return events.map(([event, logged]) => {
    const cells = logged.flatMap(({ playerId, properties }) =>
      Object.entries(properties).flatMap(([property, value]) =>
        typeof value === 'object' ? [] : { playerId, property, value },
      ),
    );
    const properties = common(groupBy(cells, ({ property }) => property)).filter(([name, ofIt]) =>
      isTrait(name, ofIt),
    );
    const measures = properties.filter(([, ofIt]) => isNumeric(ofIt)).map(([property]) => property);
    const values = properties.flatMap(([property, ofIt]) =>
      common(groupBy(isNumeric(ofIt) ? [] : ofIt, ({ value }) => String(value)))
        .filter(([, { length }]) => length >= LEAST_SHARE * logged.length && length < logged.length)
        .slice(0, MOST.valuesOfProperty)
        .map(([value]) => ({ property, value })),
    );
    const taken = {
      event,
      values: values.slice(0, Math.min(left.values, MOST.values / 4)),
      measures: measures.slice(0, Math.min(left.measures, MOST.measuresOfEvent)),
    };
    left.values -= taken.values.length;
    left.measures -= taken.measures.length;
    return taken;
  });
}

/** Whether a property can be a feature: it is not a built-in field, and doesn't look like an identifier or a time. */
function isTrait(name: string, cells: Cell[]): boolean {
  return (
    isProperty(name) &&
    !labelKind(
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
function common<Item extends { playerId: string }>(
  groups: Map<string, Item[]>,
  favourite?: string | null,
): [string, Item[]][] {
  const playersOf = new Map(
    [...groups].map(([key, items]) => [
      key,
      key === favourite ? Number.MAX_VALUE : new Set(items.map(({ playerId }) => playerId)).size,
    ]),
  );
  return [...groups]
    .filter(([key]) => playersOf.get(key)! >= LEAST_PLAYERS && key.length <= MAX_WORD_LENGTH)
    .sort(([a], [b]) => playersOf.get(b)! - playersOf.get(a)! || (a < b ? -1 : 1));
}
