import type { Descriptor, Series, Statistic, Stream, Window } from './descriptor.js';

/** What a game logs, the commonest first. */
export interface Vocabulary {
  event: string;
  values: { property: string; value: string }[];
  measures: string[];
}

type Recipes = Partial<Record<Series, Statistic[]>>;

const OF_ALL_ACTIVITY: Recipes = {
  EVENTS: ['COUNT', 'SPAN'],
  DAYS: ['COUNT', 'MEAN', 'MAX', 'SPREAD', 'SKEW', 'TREND'],
  SESSIONS: ['COUNT', 'MEAN', 'MAX', 'SPREAD', 'TREND', 'FIRST', 'LAST'],
  SESSION_LENGTHS: ['SUM', 'MEAN', 'MAX', 'SPREAD', 'TREND', 'FIRST', 'LAST'],
  GAPS: ['MEAN', 'MIN', 'MAX', 'SPREAD', 'SKEW', 'LAST'],
};
const OF_AN_EVENT: Recipes = {
  EVENTS: ['COUNT', 'SHARE'],
  DAYS: ['COUNT', 'MEAN', 'MAX', 'SPREAD', 'TREND'],
  SESSIONS: ['COUNT', 'MEAN', 'MAX'],
  GAPS: ['MEAN'],
};
const OF_A_VALUE: Recipes = { EVENTS: ['COUNT', 'SHARE'] };
const OF_A_MEASURE: Recipes = {
  EVENTS: ['SUM', 'MEAN', 'MIN', 'MAX', 'SPREAD', 'SKEW', 'TREND', 'FIRST', 'LAST'],
  DAYS: ['MEAN', 'MAX', 'SPREAD', 'TREND'],
  SESSIONS: ['MEAN', 'MAX'],
};

const ALL_ACTIVITY: Stream = { event: null, having: null, measure: null };

/** All that a baseline knows of a player. */
function recencyOf(days: number): Descriptor {
  return { ...ALL_ACTIVITY, newest: 0, oldest: days, series: 'EVENTS', statistic: 'RECENCY' };
}

/** Every candidate feature of some days of history, the plainest first. The first is `recencyOf`. */
export function synthesise(
  vocabulary: readonly Vocabulary[],
  days: number,
  { isFromStart }: { isFromStart: boolean },
): Descriptor[] {
  const windows: Window[] = [days, ...[7, 3, 1].filter((length) => length < days)].map((oldest) => ({
    newest: 0,
    oldest,
  }));
  // A new player's first day, or else the week before the last, to tell a fall from a steady trickle.
  if (isFromStart ? days > 1 : days >= 14)
    windows.push(isFromStart ? { newest: days - 1, oldest: days } : { newest: 7, oldest: 14 });

  const of = (stream: Stream, recipes: Recipes): Descriptor[] => [
    ...(stream.measure === null ? [{ ...recencyOf(days), ...stream }] : []),
    ...windows.flatMap((window) =>
      (Object.entries(recipes) as [Series, Statistic[]][])
        .filter(([series]) => series !== 'DAYS' || window.oldest - window.newest > 1)
        .flatMap(([series, statistics]) =>
          statistics.map((statistic) => ({ ...stream, ...window, series, statistic })),
        ),
    ),
  ];
  return [
    ...of(ALL_ACTIVITY, OF_ALL_ACTIVITY),
    { ...recencyOf(days), statistic: 'TENURE' },
    ...vocabulary.flatMap(({ event, values, measures }) => [
      ...(vocabulary.length > 1 ? of({ ...ALL_ACTIVITY, event }, OF_AN_EVENT) : []),
      ...values.flatMap((having) => of({ event, having, measure: null }, OF_A_VALUE)),
      ...measures.flatMap((measure) => of({ event, having: null, measure }, OF_A_MEASURE)),
    ]),
  ];
}
