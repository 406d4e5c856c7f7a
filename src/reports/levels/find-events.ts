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
  if (steps.complete && steps.fail) return steps;

  // Some games send `level_complete` for every ending, with a property that says how it went.
  const presumed = named.complete ? undefined : steps.complete?.event;
  const candidates = names.filter((name) => isUsualLevelEvent(name, noun, 'outcome'));
  for (const event of [...(presumed === undefined ? [] : [presumed]), ...candidates]) {
    for (const property of await usual.propertiesLike(event, OUTCOME_PROPERTIES)) {
      const divided = await usual.divide(event, property, (value) => roleOfOutcome(property, value));
      if (event === presumed && !divided.steps.has('fail')) continue;
      if (event === presumed) steps.complete = null;
      const missing = [...divided.steps].filter(([role]) => !steps[role]);
      if (missing.length === 0) continue;
      usual.warnings.push(...divided.warnings);
      return { ...steps, ...Object.fromEntries(missing) };
    }
  }
  return steps;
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
