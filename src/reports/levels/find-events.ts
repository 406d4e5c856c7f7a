import {
  isUsualLevelEvent,
  LEVEL_NOUNS,
  levelPropertiesFor,
  looksLikeLevelEvent,
  mentionsLevel,
  OUTCOME_PROPERTIES,
  roleOfOutcome,
  TIERS,
} from '../../analytics/levels/usual-names.js';
import type { FunnelStep } from '../../entities/condition.js';
import { LEVEL_ROLES, type LevelRole, type LevelSetting } from '../../entities/level-setting.js';
import type { Field } from '../../store/reads/selection.js';
import { quoteAll, type UsualEvents } from '../events/usual-events.js';

type Steps = Record<LevelRole, FunnelStep | null>;

/** The events and properties that a report of levels reads. Each is null if it was neither named nor found. */
export interface LevelEvents extends Steps {
  levelProperty: string | null;
  sublevelProperties: string[];
}

export function stepsOf(events: LevelSetting): FunnelStep[] {
  return LEVEL_ROLES.flatMap((role) => events[role] ?? []);
}

/** The fields that hold the tiers of a level's name, from the top. There are none if no level property was found. */
export function levelFields({ levelProperty, sublevelProperties }: LevelEvents): Field[] {
  return levelProperty === null ? [] : [levelProperty, ...sublevelProperties].map((label) => ({ label }));
}

/** Joins the values of `levelFields` into a level's name. Null if an event has none of them. */
export function levelName(tiers: readonly (string | null)[]): string | null {
  return tiers.filter((tier) => tier !== null).join(':') || null;
}

/** Completes the names that a user gave with the usual ones, and warns of whatever is missing or doubtful. */
export async function findLevelEvents(usual: UsualEvents, named: LevelSetting): Promise<LevelEvents> {
  await usual.checkSteps(stepsOf(named));
  const names = await usual.names();
  const nounOf = (events: string[]): string | undefined =>
    LEVEL_NOUNS.find((noun) =>
      events.some((event) =>
        [...LEVEL_ROLES, 'outcome' as const].some((role) => isUsualLevelEvent(event, noun, role)),
      ),
    );
  // All the events come from one family, so that a `level_start` is never paired with a `mission_complete`.
  const noun = nounOf(stepsOf(named).map(({ event }) => event)) ?? nounOf(names) ?? 'level';
  const steps = await findSteps(usual, named, names, noun);

  const taken = [...new Set(stepsOf(steps).map(({ event }) => event))];
  if (taken.length === 0) {
    const similar = names.filter(mentionsLevel);
    usual.warnings.push(
      'The game has no level events with usual names, such as level_start, level_complete and level_fail. Name its own ' +
        `in start, complete and fail.${similar.length > 0 ? ` These mention levels: ${quoteAll(similar)}.` : ''}`,
    );
    return { ...steps, levelProperty: null, sublevelProperties: [] };
  }
  const others = names.filter((name) => !taken.includes(name) && looksLikeLevelEvent(name));
  if (others.length > 0 && stepsOf(named).length < LEVEL_ROLES.length)
    usual.warnings.push(
      `These look like level events, but were not taken: ${quoteAll(others)}. Name the right ones in start, complete and fail.`,
    );
  if (!steps.complete) usual.warnings.push('No event was found that completes a level. Name it in complete.');
  else if (!steps.fail)
    usual.warnings.push('No event was found that fails a level, so every attempt is a win. Name it in fail.');
  return { ...steps, ...(await findLevelProperties(usual, named, taken, noun)) };
}

async function findSteps(
  usual: UsualEvents,
  named: LevelSetting,
  names: string[],
  noun: string,
): Promise<Steps> {
  const find = (role: LevelRole): FunnelStep | null => {
    const event = names.find((name) => isUsualLevelEvent(name, noun, role));
    return named[role] ?? (event === undefined ? null : { event });
  };
  const steps: Steps = { start: find('start'), complete: find('complete'), fail: find('fail') };

  // Some games send `level_complete` for every ending, with a property that says how it went.
  const ending =
    named.complete || !steps.complete ? null : await divideByOutcome(usual, steps.complete.event, ['fail']);
  if (ending) {
    if (steps.fail)
      usual.warnings.push(
        `The ${quoteAll([steps.complete!.event])} events that say that they were lost are left out, since failures are read from ${quoteAll([steps.fail.event])}.`,
      );
    return { ...steps, complete: ending.get('complete') ?? null, fail: steps.fail ?? ending.get('fail')! };
  }
  const missing = LEVEL_ROLES.filter((role) => !steps[role]);
  for (const event of missing.length > 0
    ? names.filter((name) => isUsualLevelEvent(name, noun, 'outcome'))
    : []) {
    const divided = await divideByOutcome(usual, event, missing);
    if (divided)
      return { ...steps, ...Object.fromEntries(missing.map((role) => [role, divided.get(role) ?? null])) };
  }
  return steps;
}

/** Divides an event by the first property of a usual name that gives it one of the `wanted` roles. Null if none does. */
async function divideByOutcome(
  usual: UsualEvents,
  event: string,
  wanted: LevelRole[],
): Promise<Map<LevelRole, FunnelStep> | null> {
  for (const property of await usual.propertiesLike(event, OUTCOME_PROPERTIES)) {
    const { steps, warnings } = await usual.divide(event, property, (value) =>
      roleOfOutcome(property, value),
    );
    if (!wanted.some((role) => steps.has(role))) continue;
    usual.warnings.push(...warnings);
    return steps;
  }
  return null;
}

async function findLevelProperties(
  usual: UsualEvents,
  named: LevelSetting,
  events: string[],
  noun: string,
): Promise<Omit<LevelEvents, LevelRole>> {
  if (named.levelProperty != null) {
    const sublevelProperties = named.sublevelProperties ?? [];
    await usual.checker.checkProperties(events, [named.levelProperty, ...sublevelProperties]);
    return { levelProperty: named.levelProperty, sublevelProperties };
  }
  const byEvent: string[][] = [];
  for (const event of events) byEvent.push(await usual.propertiesLike(event, levelPropertiesFor(noun)));
  const eventsWith = (property: string): number => byEvent.filter((each) => each.includes(property)).length;
  const [levelProperty = null, ...others] = [...new Set(byEvent.flat())].sort(
    (a, b) => eventsWith(b) - eventsWith(a),
  );
  if (levelProperty === null) {
    const properties = await usual.propertiesOf(events[0]!);
    usual.warnings.push(
      `No property of ${quoteAll(events)} has a usual name for the level, such as level or level_name. Name it in ` +
        `levelProperty.${properties.length > 0 ? ` There are ${quoteAll(properties)}.` : ''}`,
    );
  }
  if (others.length > 0)
    usual.warnings.push(
      `The level was read from ${quoteAll([levelProperty])}, and not from ${quoteAll(others)}. Name the right one in levelProperty.`,
    );
  return { levelProperty, sublevelProperties: levelProperty === TIERS.top ? TIERS.lower : [] };
}
