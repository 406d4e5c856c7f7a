import { inWords } from '../../analytics/words.js';
import { BATTLE_FORMATS } from '../../entities/battle.js';
import type { Behaviour } from '../../entities/condition.js';
import type { FeatureDefinition, FeatureKind } from '../../entities/feature.js';
import { InputError } from '../../errors.js';

/** The built-in features of battles and active days. A name that ends in a colon takes an argument, such as a mode. */
const PLAY_FEATURES = new Map<string, FeatureKind>([
  ['$activeDays', 'ACTIVE_DAYS'],
  ['$battles', 'BATTLES'],
  ['$winRate', 'WIN_RATE'],
  ['$modeShare:', 'MODE_SHARE'],
  ['$formatShare:', 'FORMAT_SHARE'],
]);

/** The built-in features of events. `label` puts the event and property into the feature's display name. */
const EVENT_FEATURES = new Map<
  string,
  { kind: FeatureKind; hasProperty: boolean; label: (what: string) => string }
>([
  ['$count', { kind: 'TOTAL', hasProperty: false, label: (what) => `${what} count` }],
  ['$countPerDay', { kind: 'DAILY_RATE', hasProperty: false, label: (what) => `${what} count per day` }],
  ['$sum', { kind: 'TOTAL', hasProperty: true, label: (what) => `total ${what}` }],
  ['$sumPerDay', { kind: 'DAILY_RATE', hasProperty: true, label: (what) => `${what} per day` }],
  ['$mean', { kind: 'MEAN', hasProperty: true, label: (what) => `mean ${what}` }],
]);

/** The forms of the built-in features' names, for help and error messages. */
export const FEATURE_NAMES = [
  '$count:<event>',
  '$countPerDay:<event>',
  '$sum:<event>:<property>',
  '$sumPerDay:<event>:<property>',
  '$mean:<event>:<property>',
  '$activeDays',
  '$battles',
  '$winRate',
  '$modeShare:<mode>',
  `$formatShare:<${BATTLE_FORMATS.join('|')}>`,
];

/** A feature that a user defines: the count or sum of a behaviour, or whether the behaviour holds if it has bounds. */
export interface NamedBehaviour {
  name: string;
  behaviour: Behaviour;
  perActiveDay?: boolean;
}

/** Whether a name is that of a built-in feature of activity, even if what follows its colon is wrong. */
export function isActivityFeature(name: string): boolean {
  const [prefix = ''] = name.split(':');
  return EVENT_FEATURES.has(prefix) || PLAY_FEATURES.has(prefix) || PLAY_FEATURES.has(`${prefix}:`);
}

/**
 * Parses a feature's name, which is a player's field or a built-in such as `$modeShare:heist`. `firstDays` limits a
 * built-in feature to each player's first days, and doesn't apply to a field.
 */
export function defineFeature(name: string, firstDays: number | null): FeatureDefinition {
  if (!/^\$[a-z]/i.test(name) || isEventDerivedField(name))
    return { name, label: labelOf(name), kind: 'PROPERTY', argument: name, firstDays: null };
  const feature = defineEventFeature(name, firstDays) ?? definePlayFeature(name, firstDays);
  if (feature) return feature;
  throw new InputError(
    `There is no feature ${JSON.stringify(name)}. Besides properties, there are ${FEATURE_NAMES.join(', ')}, ` +
      '$first:<property>, $last:<property>, $lastActiveDay and $daysInactive.',
  );
}

/** Whether a name is one of the built-in fields of players that come from their events and can be numbers. */
function isEventDerivedField(name: string): boolean {
  return /^\$(?:(?:first|last):.+|lastActiveDay|daysInactive)$/s.test(name);
}

/** Turns a name such as `soloVictories` or `$first:level` into words for display. */
export function labelOf(name: string): string {
  return inWords(name.replaceAll(':', ' ')) || name;
}

function definePlayFeature(name: string, firstDays: number | null): FeatureDefinition | null {
  const [, prefix = '', argument] = /^([^:]*:?)(.+)?$/s.exec(name) ?? [];
  const kind = PLAY_FEATURES.get(prefix);
  const isFormat = (BATTLE_FORMATS as readonly unknown[]).includes(argument);
  if (!kind || prefix.endsWith(':') !== (argument !== undefined) || (kind === 'FORMAT_SHARE' && !isFormat))
    return null;
  const label = argument === undefined ? inWords(prefix) : `${inWords(argument)} share`;
  return { name, label, kind, argument: argument ?? null, firstDays };
}

/** An event's name may have colons, so the property is what follows the last. Without an event, all events count. */
function defineEventFeature(name: string, firstDays: number | null): FeatureDefinition | null {
  const [prefix = '', ...parts] = name.split(':');
  const form = EVENT_FEATURES.get(prefix);
  if (!form) return null;
  const sumOf = form.hasProperty ? parts.pop() : null;
  const event = parts.length > 0 ? parts.join(':') : null;
  if (sumOf === undefined || sumOf === '' || event === '') return null;
  const label = form.label(labelOf([event, sumOf].filter(Boolean).join(' ') || 'event'));
  return { ...defineBehaviour({ name, behaviour: { event, sumOf } }, firstDays), label, kind: form.kind };
}

/** Defines the feature of a behaviour. `firstDays` limits it to each player's first days, unless it has its own `toDay`. */
export function defineBehaviour(
  { name, behaviour: given, perActiveDay }: NamedBehaviour,
  firstDays: number | null,
): FeatureDefinition {
  const toDay = given.toDay ?? (firstDays === null ? null : firstDays - 1);
  // Without its nulls a behaviour has one form, so that two can be compared.
  const behaviour: Behaviour = Object.fromEntries(
    Object.entries({ ...given, toDay }).filter(([, value]) => value != null),
  );
  const hasBounds = given.atLeast != null || given.atMost != null;
  if (hasBounds && perActiveDay)
    throw new InputError(
      `${JSON.stringify(name)} has bounds, so it is true or false, and has no rate per day.`,
    );
  if (given.toDay == null && toDay !== null && (given.fromDay ?? 0) > toDay)
    throw new InputError(
      `${JSON.stringify(name)} begins on day ${given.fromDay!}, but features end on day ${toDay}. Give it a toDay.`,
    );
  return {
    name,
    label: labelOf(name),
    kind: hasBounds ? 'FLAG' : perActiveDay ? 'DAILY_RATE' : 'TOTAL',
    argument: null,
    firstDays: toDay === null ? null : toDay + 1,
    behaviour,
  };
}
