import { dayOf, type Period } from '../../analytics/calendar.js';
import type { Cohorting } from '../../analytics/retention/cohorts.js';
import type { Ratio } from '../../analytics/retention/curve.js';
import { ELAPSED_DAYS } from '../../analytics/retention/elapsed.js';
import type { RetentionKind } from '../../analytics/retention/retention-counter.js';
import type { Span } from '../../analytics/retention/windows.js';
import type { ActivityFilter, Breakdown, DateRange, PlayerFilter } from '../../entities/condition.js';
import { InputError, LimitError } from '../../errors.js';
import { checkRange } from '../../store/days.js';

/** Where a player's days begin: at the game's local midnights, or every 24 hours from the player's start. */
export const DAY_BOUNDARIES = ['CALENDAR', 'ELAPSED'] as const;
export type DayBoundary = (typeof DAY_BOUNDARIES)[number];

/** The arguments of a retention report. An offset is a number of `unit`s since a player's start: D7 is offset 7. */
export interface RetentionQuestion {
  /** Which activity counts as retained at an offset. `BOUNDED` means activity at exactly that offset. */
  kind: RetentionKind;
  offsets: number[];
  unit: Period;
  cohortPeriod: Period;
  ratios: Ratio[];
  /** Only players who started on these days. */
  started?: DateRange | null;
  cohortRanges?: DateRange[] | null;
  /** Inclusive ranges of offsets. A player is retained in one if they were active at any of its offsets. */
  brackets?: Span[] | null;
  /** The activity that counts as a player's start. */
  startedBy?: ActivityFilter | null;
  /** The activity that counts as coming back. */
  returnedBy?: ActivityFilter | null;
  where?: PlayerFilter | null;
  breakdown?: Breakdown | null;
  dayBoundary?: DayBoundary;
  /** The last day whose activity is counted. */
  through?: string | null;
  /** Set when the caller won't read the report's counts of events and battles, which take longer than all the rest. */
  skipsActions?: boolean;
}

export const RETENTION_DEFAULTS: RetentionQuestion = {
  kind: 'BOUNDED',
  offsets: [0, 1, 3, 7, 14, 28, 56],
  unit: 'DAY',
  cohortPeriod: 'DAY',
  ratios: [
    { offset: 3, baseOffset: 1 },
    { offset: 7, baseOffset: 3 },
    { offset: 28, baseOffset: 7 },
  ],
};

const MAX_OFFSET = 36_500;
const MAX_LENGTHS = { offsets: 1000, brackets: 100, ratios: 100, cohortRanges: 1000 };

/** Validates a retention question: the lengths of its lists, its offsets, and its date ranges. */
export function checkQuestion(question: RetentionQuestion): void {
  for (const [list, maxLength] of Object.entries(MAX_LENGTHS) as [keyof typeof MAX_LENGTHS, number][]) {
    const length = question[list]?.length ?? 0;
    if (length > maxLength) throw new LimitError(`${list} may have ${maxLength} entries, but has ${length}.`);
  }
  const brackets = question.brackets ?? [];
  const offsets = [
    ...question.offsets,
    ...brackets.flatMap(({ from, to }) => [from, to]),
    ...question.ratios.flatMap(({ offset, baseOffset }) => [offset, baseOffset]),
  ];
  const outOfRange = offsets.find((offset) => offset < 0 || offset > MAX_OFFSET);
  if (outOfRange !== undefined)
    throw new InputError(`An offset must be from 0 to ${MAX_OFFSET}, but one is ${outOfRange}.`);
  const backwards = brackets.find(({ from, to }) => from > to);
  if (backwards)
    throw new InputError(`The bracket from ${backwards.from} to ${backwards.to} ends before it begins.`);

  checkRange('started', question.started);
  for (const range of question.cohortRanges ?? []) checkRange('A cohort range', range);
  const ranges = (question.cohortRanges ?? []).toSorted((a, b) => (a.from ?? '').localeCompare(b.from ?? ''));
  ranges.slice(1).forEach((range, previousIndex) => {
    if (dayRangeOf(range).from > dayRangeOf(ranges[previousIndex]).to) return;
    const [first, second] = [ranges[previousIndex]!, range].map(
      ({ from, to }) => `${from ?? 'the beginning'} to ${to ?? 'the end'}`,
    );
    throw new InputError(
      `Two cohort ranges overlap: one from ${first}, and one from ${second}. A player can be in only one cohort.`,
    );
  });
}

/** Converts a date range to day numbers. An open end becomes infinite. */
export function dayRangeOf(range: DateRange | null | undefined): Span {
  return { from: range?.from ? dayOf(range.from) : -Infinity, to: range?.to ? dayOf(range.to) : Infinity };
}

/** Returns how players are grouped into cohorts: by the question's own date ranges, or else by its cohort period. */
export function cohortingOf(question: RetentionQuestion): Cohorting {
  return question.cohortRanges?.length ? question.cohortRanges.map(dayRangeOf) : question.cohortPeriod;
}

/** For each unit, the fewest days after a player's start that can fall in the calendar period at an offset. */
const EARLIEST_DAY: Record<Period, (offset: number) => number> = {
  DAY: (offset) => offset,
  WEEK: (offset) => 7 * offset - 6,
  MONTH: (offset) => 28 * offset - 27,
};

/** The earliest day since a player's start whose play a question counts as a return. Offset 0 is not a return. */
export function firstMeasuredDay({
  offsets,
  ratios,
  brackets,
  unit,
  dayBoundary,
}: RetentionQuestion): number {
  const points = [...offsets, ...ratios.flatMap(({ offset, baseOffset }) => [offset, baseOffset])];
  const firstOffset = Math.min(
    ...points.filter((offset) => offset > 0),
    ...(brackets ?? []).map(({ from }) => from),
  );
  return dayBoundary === 'ELAPSED' ? firstOffset * ELAPSED_DAYS[unit] : EARLIEST_DAY[unit](firstOffset);
}
