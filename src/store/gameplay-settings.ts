import type { EconomySetting } from '../entities/economy-setting.js';
import type { LevelSetting } from '../entities/level-setting.js';
import { InputError } from '../errors.js';

export function checkLevelSetting({ levelProperty }: LevelSetting): void {
  if (levelProperty === '') throw new InputError("levelProperty can't be empty.");
}

export function checkEconomySetting({ amountProperty }: EconomySetting): void {
  if (amountProperty === '') throw new InputError("amountProperty can't be empty.");
}
