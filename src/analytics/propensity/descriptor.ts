export const SERIES = ['EVENTS', 'DAYS', 'SESSIONS', 'SESSION_LENGTHS', 'GAPS'] as const;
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

/** Which of a player's events a feature is about. */
export interface Stream {
  /** Null for all activity. */
  event: string | null;
  /** Only those with this value of a property. */
  having: { property: string; value: string } | null;
  /** The number that each event contributes. Without one, each is 1. */
  measure: string | null;
}

/** Days of 24 hours back from the cut-off: from `newest`, up to but not including `oldest`. */
export interface Window {
  newest: number;
  oldest: number;
}

/** A feature as a recipe: a stream's events in a window become a series, of which it is one statistic. */
export interface Descriptor extends Stream, Window {
  series: Series;
  statistic: Statistic;
}

const WORDS: Record<Statistic, string> = {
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

/** Such as `mean of daily sums of purchase price, last 7 days`. */
export function nameOf({ event, having, measure, newest, oldest, series, statistic }: Descriptor): string {
  if (statistic === 'TENURE') return WORDS.TENURE;
  const events = `${event === null ? 'all' : plain(event)} ${measure === null ? 'events' : plain(measure)}${having ? ` with ${plain(having.property)} ${plain(having.value)}` : ''}`;
  const each = measure === null ? 'counts' : 'sums';
  const subject = {
    EVENTS: events,
    DAYS: statistic === 'COUNT' ? `days with ${events}` : `daily ${each} of ${events}`,
    SESSIONS: statistic === 'COUNT' ? `sessions of ${events}` : `session ${each} of ${events}`,
    SESSION_LENGTHS: `session lengths of ${events}`,
    GAPS: `gaps between ${events}`,
  }[series];
  const days = oldest === 1 ? 'day' : `${oldest} days`;
  return `${WORDS[statistic]} ${subject}, ${newest === 0 ? `last ${days}` : `${newest} to ${days} before`}`;
}

/** Quotes keep two features' names apart where the game's own words would run together. */
function plain(word: string): string {
  return /^[\p{L}\p{N}_.-]+$/u.test(word) && word !== 'all' && word !== 'events'
    ? word
    : JSON.stringify(word);
}
