import sql from 'sql-template-tag';
import type { FunnelStep } from '../entities/condition.js';
import {
  ECONOMY_PROPERTIES,
  LIST_OF_ROLE,
  namedSteps,
  type EconomySetting,
} from '../entities/economy-setting.js';
import { LEVEL_ROLES, type LevelSetting } from '../entities/level-setting.js';
import type { AttributionSetting } from '../entities/game.js';
import { InputError, LimitError } from '../errors.js';
import { compileConditions } from './conditions.js';
import { POSTGRES } from './dialect.js';
import { jsonbValue } from './jsonb-values.js';

const MAX_SUBLEVEL_PROPERTIES = 4;
/** The events of an economy are limited because each row that is read carries a bit mask of those that it matches. */
export const MAX_ECONOMY_EVENTS = 24;

/** Throws if the names of a game's level events and properties, in its setting or in a question, can't be used. */
export function checkLevelSetting(setting: LevelSetting): void {
  const { levelProperty, sublevelProperties } = setting;
  for (const role of LEVEL_ROLES) checkEvent(role, setting[role]);
  if (levelProperty === '') throw new InputError("levelProperty can't be empty.");
  if (!sublevelProperties?.length) return;
  if (levelProperty == null)
    throw new InputError('sublevelProperties needs a levelProperty, for the top tier.');
  if (sublevelProperties.includes('')) throw new InputError("A name in sublevelProperties can't be empty.");
  if (sublevelProperties.length > MAX_SUBLEVEL_PROPERTIES)
    throw new LimitError(
      `sublevelProperties may have ${MAX_SUBLEVEL_PROPERTIES} entries, but has ${sublevelProperties.length}.`,
    );
}

/** Throws if the names of a game's currency events and properties, in its setting or in a question, can't be used. */
export function checkEconomySetting(setting: EconomySetting): void {
  for (const name of ECONOMY_PROPERTIES)
    if (setting[name] === '') throw new InputError(`${name} can't be empty.`);
  const listed = namedSteps(setting);
  if (listed.length > MAX_ECONOMY_EVENTS)
    throw new LimitError(
      `An economy may have ${MAX_ECONOMY_EVENTS} events, but this one has ${listed.length}.`,
    );
  for (const step of listed) {
    checkEvent(LIST_OF_ROLE[step.role], step);
    const other = listed.find(({ role, event }) => role !== step.role && event === step.event);
    if (other && !step.conditions?.length)
      throw new InputError(
        `${JSON.stringify(step.event)} is among both ${LIST_OF_ROLE[step.role]} and ${LIST_OF_ROLE[other.role]}. Give each a condition that tells ` +
          'them apart, or list it under transactions alone if its amount has a sign.',
      );
  }
}

function checkEvent(role: string, step: FunnelStep | null | undefined): void {
  if (step?.event === '') throw new InputError(`An event's name in ${role} can't be empty.`);
  // The conditions are compiled only to validate them.
  compileConditions(
    { dialect: POSTGRES, builtIn: null, property: () => jsonbValue(sql`NULL`) },
    step?.conditions,
  );
}

/** Returns a setting with each of the `given` names that is not null in place of its own. */
export function overrideSetting<Setting extends object>(setting: Setting | null, given: Setting): Setting {
  return {
    ...setting,
    ...Object.fromEntries(Object.entries(given).filter(([, value]) => value != null)),
  } as Setting;
}

/** `overrideSetting` for levels, whose lower tiers belong to the top tier that they were named with. */
export function overrideLevelSetting(setting: LevelSetting | null, given: LevelSetting): LevelSetting {
  return overrideSetting(
    given.levelProperty == null ? setting : { ...setting, sublevelProperties: null },
    given,
  );
}

export function checkAttribution(setting: AttributionSetting): void {
  const empty = (['campaignProperty', 'sourceProperty', 'countryProperty'] as const).find(
    (role) => setting[role] === '',
  );
  if (empty) throw new InputError(`${empty} can't be empty. Leave it out to have it found by name.`);
}
