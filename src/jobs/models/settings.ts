import type { PlayerFilter } from '../../entities/condition.js';
import { InputError, LimitError } from '../../errors.js';
import type { NamedBehaviour } from './feature-names.js';

/** The settings that say which players a segmentation or a predictor is trained on, and by which features. */
export interface FeatureSettings {
  where?: PlayerFilter | null;
  features?: string[] | null;
  behaviours?: NamedBehaviour[] | null;
  firstDays?: number | null;
}

export const MAX_FIRST_DAYS = 3650;
export const MAX_BEHAVIOURS = 50;

export function checkModelName(name: string): void {
  if (!/^\P{Cc}{1,100}$/u.test(name) || name !== name.trim()) {
    throw new InputError("A model's name takes 1 to 100 characters, without spaces at its ends.");
  }
}

/** Throws unless the setting called `name` is from `min` to `max`, inclusive. */
export function checkBounds(name: string, value: number, min: number, max: number): void {
  if (value >= min && value <= max) return;
  throw new InputError(
    `${name} must be ${max === Infinity ? `${min} or more` : `from ${min} to ${max}`}, but is ${value}.`,
  );
}

/** Validates what can be checked of the features without the data, and returns the names of them all. */
export function checkFeatureSettings({ features, behaviours, firstDays }: FeatureSettings): string[] {
  checkBounds('firstDays', firstDays ?? 1, 1, MAX_FIRST_DAYS);
  if (behaviours && behaviours.length > MAX_BEHAVIOURS)
    throw new LimitError(`A model may have ${MAX_BEHAVIOURS} behaviours.`);
  for (const behaviour of behaviours ?? []) checkNamedBehaviour(behaviour);
  const names = [...(features ?? []), ...(behaviours ?? []).map(({ name }) => name)];
  const duplicate = names.find((name, index) => names.indexOf(name) < index);
  if (duplicate !== undefined)
    throw new InputError(`The feature ${JSON.stringify(duplicate)} is named twice.`);
  return names;
}

export function checkNamedBehaviour({ name, behaviour }: NamedBehaviour): void {
  if (!/^(?!\$)\P{Cc}{1,100}$/u.test(name))
    throw new InputError(
      `A behaviour's name takes 1 to 100 characters, and can't begin with $, but is ${JSON.stringify(name)}.`,
    );
  checkBounds(`The toDay of ${JSON.stringify(name)}`, behaviour.toDay ?? 0, 0, MAX_FIRST_DAYS - 1);
}
