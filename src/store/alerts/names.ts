import { InputError } from '../../errors.js';

/** Validates the name of an alert or a webhook. It is one line, so that it can't pose as the rest of a message. */
export function checkName(owner: 'An alert' | 'A webhook', name: string): void {
  if (!name.trim() || name.length > 200 || /[\p{Cc}\p{Zl}\p{Zp}]/u.test(name))
    throw new InputError(`${owner}'s name takes 1 to 200 characters, on one line.`);
}
