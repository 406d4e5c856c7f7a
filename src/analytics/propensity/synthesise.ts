import {
  LIFETIME_TOTALS,
  type Descriptor,
  type Series,
  type Statistic,
  type Stream,
  type Window,
  type WindowDescriptor,
} from './descriptor.js';

/** An event that a game logs, with the property values and the numeric properties (`measures`) to build features from. */
export interface Vocabulary {
  event: string;
  values: { property: string; value: string }[];
  measures: string[];
}

/** The currencies that players pay in, the most common first, and the values of their properties that are fixed at the start. */
export interface PlayerVocabulary {
  currencies: (string | null)[];
  values: { property: string; value: string }[];
}

/** The statistics to compute for each type of series. */
type StatisticsBySeries = Partial<Record<Series, Statistic[]>>;

const ALL_ACTIVITY_STATISTICS: StatisticsBySeries = {
  EVENTS: ['COUNT', 'SPAN'],
  DAYS: ['COUNT', 'MEAN', 'MAX', 'SPREAD', 'SKEW', 'TREND'],
  SESSIONS: ['COUNT', 'MEAN', 'MAX', 'SPREAD', 'TREND', 'FIRST', 'LAST'],
  SESSION_LENGTHS: ['SUM', 'MEAN', 'MAX', 'SPREAD', 'TREND', 'FIRST', 'LAST'],
  GAPS: ['MEAN', 'MIN', 'MAX', 'SPREAD', 'SKEW', 'LAST'],
};
const EVENT_STATISTICS: StatisticsBySeries = {
  EVENTS: ['COUNT', 'SHARE'],
  DAYS: ['COUNT', 'MEAN', 'MAX', 'SPREAD', 'TREND'],
  SESSIONS: ['COUNT', 'MEAN', 'MAX'],
  GAPS: ['MEAN'],
};
const PROPERTY_VALUE_STATISTICS: StatisticsBySeries = { EVENTS: ['COUNT', 'SHARE'] };
const MEASURE_STATISTICS: StatisticsBySeries = {
  EVENTS: ['SUM', 'MEAN', 'MIN', 'MAX', 'SPREAD', 'SKEW', 'TREND', 'FIRST', 'LAST'],
  DAYS: ['MEAN', 'MAX', 'SPREAD', 'TREND'],
  SESSIONS: ['MEAN', 'MAX'],
};

const ALL_ACTIVITY: Stream = { event: null, having: null, measure: null };

/** The baseline model has this many features: recency, frequency and money. */
export const BASELINE_FEATURES = 3;

/** Defines the feature "hours since the last activity". */
function recencyOf(days: number): WindowDescriptor {
  return { ...ALL_ACTIVITY, newest: 0, oldest: days, series: 'EVENTS', statistic: 'RECENCY' };
}

/**
 * Generates every candidate feature of a propensity model that looks at `days` days of history, the simplest first. The
 * first `BASELINE_FEATURES` are the baseline's, in which the count of events stands in for money if there is no revenue.
 * `vocabulary` has the most frequent events first. `isFromStart` says that the history is a new player's first days.
 */
export function synthesise(
  vocabulary: readonly Vocabulary[],
  players: PlayerVocabulary,
  days: number,
  { isFromStart }: { isFromStart: boolean },
): Descriptor[] {
  const windows: Window[] = [days, ...[7, 3, 1].filter((length) => length < days)].map((oldest) => ({
    newest: 0,
    oldest,
  }));
  // Add an earlier window, to tell a decline from steady low activity: a new player's first day, or the week before last.
  if (isFromStart ? days > 1 : days >= 14)
    windows.push(isFromStart ? { newest: days - 1, oldest: days } : { newest: 7, oldest: 14 });

  /** Lists a stream's features: its recency if it has no measure, and each statistic of each series in each window. */
  const featuresOf = (stream: Stream, statisticsBySeries: StatisticsBySeries): Descriptor[] => [
    ...(stream.measure === null ? [{ ...recencyOf(days), ...stream }] : []),
    ...windows.flatMap((window) =>
      (Object.entries(statisticsBySeries) as [Series, Statistic[]][])
        .filter(([series]) => series !== 'DAYS' || window.oldest - window.newest > 1)
        .flatMap(([series, statistics]) =>
          statistics.map((statistic) => ({ ...stream, ...window, series, statistic })),
        ),
    ),
  ];
  const [recency, ...ofAllActivity] = featuresOf(ALL_ACTIVITY, ALL_ACTIVITY_STATISTICS);
  return [
    recency!,
    { lifetime: 'DAYS', event: null },
    ...players.currencies.map((currency) => ({ lifetime: 'REVENUE' as const, currency })),
    { lifetime: 'COUNT', event: null },
    { ...recencyOf(days), statistic: 'TENURE' },
    ...players.values.map((value) => ({ lifetime: 'PROPERTY' as const, ...value })),
    ...ofAllActivity,
    ...vocabulary.flatMap(({ event, values, measures }) => [
      ...(vocabulary.length > 1
        ? [
            ...LIFETIME_TOTALS.map((lifetime) => ({ lifetime, event })),
            ...featuresOf({ ...ALL_ACTIVITY, event }, EVENT_STATISTICS),
          ]
        : []),
      ...values.flatMap((having) => featuresOf({ event, having, measure: null }, PROPERTY_VALUE_STATISTICS)),
      ...measures.flatMap((measure) => featuresOf({ event, having: null, measure }, MEASURE_STATISTICS)),
    ]),
  ];
}
