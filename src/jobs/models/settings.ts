import { InputError } from '../../errors.js';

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

export function checkNoDuplicateFeatures(features: readonly string[]): void {
  const duplicate = features.find((name, index) => features.indexOf(name) < index);
  if (duplicate !== undefined)
    throw new InputError(`The feature ${JSON.stringify(duplicate)} is named twice.`);
}
