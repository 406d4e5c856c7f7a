/*
 * Built-in fields are values that the server derives, which conditions, breakdowns and groupings name with a `$`. Any
 * other name refers to a property, even one such as the `$os` that some SDKs send. The type checker makes the `store`
 * layer supply SQL for each field listed here.
 */

/** The day, week and month of an event, or of a player's start. Each is the first day of its period. */
export const PERIOD_FIELDS = { $day: 'DAY', $week: 'WEEK', $month: 'MONTH' } as const;
export type PeriodField = keyof typeof PERIOD_FIELDS;
const PERIOD_FIELD_NAMES = Object.keys(PERIOD_FIELDS) as PeriodField[];

/** The fields of an event. Reports about events also take `$segment`. */
export const EVENT_FIELDS = ['$event', '$player', ...PERIOD_FIELD_NAMES] as const;
export type EventField = (typeof EVENT_FIELDS)[number];

/** The fields of a player that later play can't change. */
export const FIXED_PLAYER_FIELDS = ['$player', '$name', '$installDay', ...PERIOD_FIELD_NAMES] as const;

export const PLAYER_FIELDS = [
  ...FIXED_PLAYER_FIELDS,
  '$clan',
  '$clanMembership',
  '$activeDays',
  '$lastActiveDay',
  '$daysInactive',
  '$preferredMode',
  '$segment',
] as const;
export type PlayerField = (typeof PLAYER_FIELDS)[number];

/** A player's score from a propensity model. These take the model's name after a colon: `$propensity:churn`. */
export const SCORE_FIELDS = ['$propensity', '$percentile'] as const;
export type ScoreField = (typeof SCORE_FIELDS)[number];

/** A property's value in the earliest, or the latest, of a player's events that has it: `$first:app_version`. */
export const EVENT_VALUE_FIELDS = ['$first', '$last'] as const;

/** The player fields that take a name after a colon. */
export const PREFIX_FIELDS = [...SCORE_FIELDS, ...EVENT_VALUE_FIELDS];

const BUILT_IN_NAMES = new Set<string>([...EVENT_FIELDS, ...PLAYER_FIELDS]);

/** Whether a field name refers to a property, rather than to a built-in field of events or of players. */
export function isProperty(field: string): boolean {
  return !BUILT_IN_NAMES.has(field) && !PREFIX_FIELDS.some((prefix) => field.startsWith(`${prefix}:`));
}

export function isPeriodField(field: string): field is PeriodField {
  return Object.hasOwn(PERIOD_FIELDS, field);
}

/** For a field whose values are dates, returns the period that each date begins. Null for any other field. */
export function periodOfDateField(field: string): 'DAY' | 'WEEK' | 'MONTH' | null {
  if (field === '$installDay' || field === '$lastActiveDay') return 'DAY';
  return isPeriodField(field) ? PERIOD_FIELDS[field] : null;
}

/** The model that a score field names: `churn` for `$propensity:churn`. Null for any other field. */
export function modelOfScoreField(field: string): string | null {
  const prefix = SCORE_FIELDS.find((each) => field.startsWith(`${each}:`));
  return (prefix && field.slice(prefix.length + 1)) || null;
}

/** Which end of a player's events, and which property, a field such as `$first:level` reads. Null for any other field. */
export function eventValueOf(
  field: string,
): { end: (typeof EVENT_VALUE_FIELDS)[number]; property: string } | null {
  const end = EVENT_VALUE_FIELDS.find((each) => field.startsWith(`${each}:`));
  return end ? { end, property: field.slice(end.length + 1) } : null;
}
