import { BATTLE_FORMATS } from '../../entities/battle.js';
import type { FeatureDefinition, FeatureKind } from '../../entities/feature.js';
import { InputError } from '../../errors.js';
import { inWords } from '../../analytics/words.js';

/** The built-in features of a player's behaviour. A name that ends in a colon takes an argument, such as a mode. */
const BEHAVIOUR = new Map<string, FeatureKind>([
  ['$activeDays', 'ACTIVE_DAYS'],
  ['$battles', 'BATTLES'],
  ['$winRate', 'WIN_RATE'],
  ['$modeShare:', 'MODE_SHARE'],
  ['$formatShare:', 'FORMAT_SHARE'],
]);

/**
 * Parses a segmentation feature's name, which is a player property or a built-in such as `$modeShare:heist`. `firstDays`
 * limits a built-in feature to each player's first days, and doesn't apply to a property.
 */
export function defineFeature(name: string, firstDays: number | null): FeatureDefinition {
  if (!/^\$[a-z]/i.test(name))
    return { name, label: inWords(name) || name, kind: 'PROPERTY', argument: name, firstDays: null };

  const [, prefix = '', argument] = /^([^:]*:?)(.+)?$/s.exec(name) ?? [];
  const kind = BEHAVIOUR.get(prefix);
  const isFormat = (BATTLE_FORMATS as readonly unknown[]).includes(argument);
  if (!kind || prefix.endsWith(':') !== (argument !== undefined) || (kind === 'FORMAT_SHARE' && !isFormat)) {
    throw new InputError(
      `There is no feature ${JSON.stringify(name)}. Besides properties, there are $activeDays, $battles, $winRate, ` +
        `$modeShare:<mode> and $formatShare:<${BATTLE_FORMATS.join('|')}>.`,
    );
  }
  const label = argument === undefined ? inWords(prefix) : `${inWords(argument)} share`;
  return { name, label, kind, argument: argument ?? null, firstDays };
}
