import { InputError } from '../../errors.js';

const MAX_INACTIVE_DAYS = 36_500;

/** Checks the number of days without activity after which a report takes a player to have left. */
export function checkInactiveDays(inactiveDays: number): void {
  if (inactiveDays < 1 || inactiveDays > MAX_INACTIVE_DAYS)
    throw new InputError(`inactiveDays must be from 1 to ${MAX_INACTIVE_DAYS}, but is ${inactiveDays}.`);
}
