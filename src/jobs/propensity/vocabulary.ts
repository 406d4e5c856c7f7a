import { isSafeNumeral } from '../../analytics/numerals.js';
import type { Lifetime } from '../../analytics/propensity/lifetime.js';
import { isCorrelated } from '../../analytics/propensity/prune.js';
import type { PlayerVocabulary, Vocabulary } from '../../analytics/propensity/synthesise.js';
import { isProperty } from '../../entities/built-in-fields.js';
import type { Json, Properties } from '../../entities/json.js';
import { detectIdentifierOrTime } from '../../reports/subjects/columns.js';
import type { LabelledExample } from '../../store/propensity/examples.js';
import type { PropensityDetails } from '../../store/propensity/models.js';

/** Limits on what is chosen, which keep the candidate features to a few thousand. A measure is a numeric property. */
const LIMITS = {
  events: 25,
  values: 120,
  valuesOfProperty: 6,
  measures: 30,
  measuresOfEvent: 6,
  currencies: 6,
  playerValues: 60,
};
/** An event, property or value that fewer of the sampled players have is too rare to learn from. */
const MIN_PLAYERS = 5;
/** A category value is used only if at least this fraction of the event's occurrences, or of the players, have it. */
const MIN_VALUE_FRACTION = 0.02;
const MAX_KEY_LENGTH = 100;

interface SampledEvent {
  playerId: string;
  name: string;
  properties: Properties;
}

/** One value of a property in one sampled event or player. */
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
      isNumeric(propertyCells) ? [] : commonValues(property, propertyCells, logged.length),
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

/**
 * Chooses the currencies and the player properties' values to build features from, given a sample of examples and the
 * lifetime of each. Properties keep no history, so one that a game sets late, as at a first purchase, would give away
 * the future just by being there. A property is therefore left out if having it at all goes with the outcome.
 */
export function findPlayerVocabulary(
  examples: readonly LabelledExample[],
  lifetimes: readonly Lifetime[],
): PlayerVocabulary & Pick<PropensityDetails, 'leftOut'> {
  const players = examples.map(({ playerId }, index) => ({ playerId, ...lifetimes[index]! }));
  const payers = players.flatMap(({ playerId, revenue }) =>
    [...revenue.keys()].map((currency) => ({ playerId, currency })),
  );
  const currencies = frequentGroups(groupBy(payers, ({ currency }) => currency ?? '')).map(
    ([, group]) => group[0]!.currency,
  );

  const cells = players.flatMap(({ playerId, properties }) =>
    [...properties].map(([property, value]) => ({ playerId, property, value })),
  );
  const outcomes = Float32Array.from(examples, ({ outcome }) => outcome);
  const values: PlayerVocabulary['values'] = [];
  const leftOut: PropensityDetails['leftOut'] = [];
  for (const [property, propertyCells] of frequentGroups(groupBy(cells, (cell) => cell.property))) {
    if (
      isCorrelated(
        Float32Array.from(players, ({ properties }) => Number(properties.has(property))),
        outcomes,
      )
    )
      leftOut.push({
        feature: property,
        reason: 'whether a player has it predicts the outcome, so it may be set after the cut-off',
      });
    else values.push(...commonValues(property, propertyCells, players.length));
  }
  return {
    currencies: currencies.slice(0, LIMITS.currencies),
    values: values.slice(0, LIMITS.playerValues),
    leftOut,
  };
}

/** Returns a property's most common values among `rows` events or players, unless all of them have the same one. */
function commonValues(property: string, cells: Cell[], rows: number): Vocabulary['values'] {
  return frequentGroups(groupBy(cells, ({ value }) => String(value)))
    .filter(([, { length }]) => length >= MIN_VALUE_FRACTION * rows && length < rows)
    .slice(0, LIMITS.valuesOfProperty)
    .map(([value]) => ({ property, value }));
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
