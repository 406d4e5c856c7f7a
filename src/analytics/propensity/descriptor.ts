/**
 * The ways to turn events into a series of numbers: a value for each event, a sum for each day, a sum for each session,
 * the length of each session, or the time between consecutive events.
 */
export const SERIES = ['EVENTS', 'DAYS', 'SESSIONS', 'SESSION_LENGTHS', 'GAPS'] as const;
/** The ways to reduce a series to one number. `STATISTIC_PHRASES` says what each means. */
export const STATISTICS = [
  'COUNT',
  'SHARE',
  'SUM',
  'MEAN',
  'MIN',
  'MAX',
  'SPREAD',
  'SKEW',
  'TREND',
  'FIRST',
  'LAST',
  'RECENCY',
  'SPAN',
  'TENURE',
] as const;

export type Series = (typeof SERIES)[number];
export type Statistic = (typeof STATISTICS)[number];

/** Selects the events of a player that a feature is computed from. */
export interface Stream {
  /** The event name, or null for all activity. */
  event: string | null;
  /** If set, only the events in which this property has this value are selected. */
  having: { property: string; value: string } | null;
  /** The numeric property that gives each event's value. If null, each event's value is 1. */
  measure: string | null;
}

/**
 * A time window, in days of 24 hours back from the cut-off (the time of prediction): from `newest` days back, up to but
 * not including `oldest` days back.
 */
export interface Window {
  newest: number;
  oldest: number;
}

/** A feature of recent events. The stream's events within the window are turned into a series, and it is one statistic of that. */
export interface WindowDescriptor extends Stream, Window {
  series: Series;
  statistic: Statistic;
}

/** The totals of an event over a player's life: its count, the days that have it, and the days since the last of those. */
export const LIFETIME_TOTALS = ['COUNT', 'DAYS', 'RECENCY'] as const;
export type LifetimeTotal = (typeof LIFETIME_TOTALS)[number];

/** A feature of a player's whole life before the cut-off. A null `event` is all activity. */
export type LifetimeDescriptor =
  | { lifetime: LifetimeTotal; event: string | null }
  | { lifetime: 'REVENUE'; currency: string | null }
  /** 1 if a player property that is fixed at the start, such as the country, has this value, and otherwise 0. */
  | { lifetime: 'PROPERTY'; property: string; value: string };

/** The definition of one feature of a propensity model. */
export type Descriptor = WindowDescriptor | LifetimeDescriptor;

export function isWindowDescriptor(descriptor: Descriptor): descriptor is WindowDescriptor {
  return !('lifetime' in descriptor);
}

const STATISTIC_PHRASES: Record<Statistic, string> = {
  COUNT: 'count of',
  SHARE: 'share of activity that is',
  SUM: 'sum of',
  MEAN: 'mean of',
  MIN: 'lowest of',
  MAX: 'highest of',
  SPREAD: 'spread of',
  SKEW: 'skew of',
  TREND: 'trend of',
  FIRST: 'first of',
  LAST: 'last of',
  RECENCY: 'hours since the last of',
  SPAN: 'seconds from first to last of',
  TENURE: 'days since the first activity ever',
};

/** Returns a feature's display name, such as `mean of daily sums of purchase price, last 7 days`. */
export function featureNameOf(descriptor: Descriptor): string {
  return isWindowDescriptor(descriptor) ? windowFeatureName(descriptor) : lifetimeFeatureName(descriptor);
}

function lifetimeFeatureName(descriptor: LifetimeDescriptor): string {
  if (descriptor.lifetime === 'PROPERTY')
    return `${quoteIfAmbiguous(descriptor.property)} is ${quoteIfAmbiguous(descriptor.value)}`;
  if (descriptor.lifetime === 'REVENUE')
    return `revenue${descriptor.currency === null ? '' : ` in ${quoteIfAmbiguous(descriptor.currency)}`}, lifetime`;
  const phrase = { COUNT: 'count of', DAYS: 'count of days with', RECENCY: 'days since the last of' };
  return `${phrase[descriptor.lifetime]} ${descriptor.event === null ? 'all' : quoteIfAmbiguous(descriptor.event)} events, lifetime`;
}

function windowFeatureName({
  event,
  having,
  measure,
  newest,
  oldest,
  series,
  statistic,
}: WindowDescriptor): string {
  if (statistic === 'TENURE') return STATISTIC_PHRASES.TENURE;
  const events = `${event === null ? 'all' : quoteIfAmbiguous(event)} ${measure === null ? 'events' : quoteIfAmbiguous(measure)}${having ? ` with ${quoteIfAmbiguous(having.property)} ${quoteIfAmbiguous(having.value)}` : ''}`;
  const each = measure === null ? 'counts' : 'sums';
  const subject = {
    EVENTS: events,
    DAYS: statistic === 'COUNT' ? `days with ${events}` : `daily ${each} of ${events}`,
    SESSIONS: statistic === 'COUNT' ? `sessions of ${events}` : `session ${each} of ${events}`,
    SESSION_LENGTHS: `session lengths of ${events}`,
    GAPS: `gaps between ${events}`,
  }[series];
  const days = oldest === 1 ? 'day' : `${oldest} days`;
  return `${STATISTIC_PHRASES[statistic]} ${subject}, ${newest === 0 ? `last ${days}` : `${newest} to ${days} before`}`;
}

/** Quotes a game's own name or value if it could be misread as part of the phrase, so that feature names stay distinct. */
function quoteIfAmbiguous(word: string): string {
  return /^[\p{L}\p{N}_.-]+$/u.test(word) && word !== 'all' && word !== 'events'
    ? word
    : JSON.stringify(word);
}
