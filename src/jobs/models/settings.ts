import { InputError } from '../../errors.js';

export function checkModelName(name: string): void {
  if (!/^\P{Cc}{1,100}$/u.test(name) || name !== name.trim()) {
    throw new InputError("A model's name takes 1 to 100 characters, without spaces at its ends.");
  }
}

/** Throws unless the setting called `name` is from `min` to `max`, inclusive. */
export function within(name: string, value: number, least: number, most: number): void {
  if (value >= least && value <= most) return;
  throw new InputError(
    `${name} must be ${most === Infinity ? `${least} or more` : `from ${least} to ${most}`}, but is ${value}.`,
  );
}

export function checkNamedOnce(features: readonly string[]): void {
  const twice = features.find((name, place) => features.indexOf(name) < place);
  if (twice !== undefined) throw new InputError(`The feature ${JSON.stringify(twice)} is named twice.`);
}
