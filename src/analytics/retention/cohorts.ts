import { firstDayOf, periodOf, type Day, type Period } from '../calendar.js';
import type { StartDayCounts } from './start-day-table.js';
import type { Span } from './windows.js';

/** How start days form cohorts: by calendar period, or by day ranges that don't overlap. An open end is infinite. */
export type Cohorting = Period | readonly Span[];

/** One cohort: its range of start days, and the retention counts of the players who started on each of them. */
export interface CohortDays extends Span {
  days: StartDayCounts[];
}

/** Groups start days, which must be in ascending order, into cohorts. A day outside every range is dropped. */
export function groupIntoCohorts(days: readonly StartDayCounts[], cohorting: Cohorting): CohortDays[] {
  const cohorts: CohortDays[] = [];
  for (const counts of days) {
    const last = cohorts.at(-1);
    if (last && counts.day <= last.to) {
      last.days.push(counts);
      continue;
    }
    const span = spanAround(counts.day, cohorting);
    if (span) cohorts.push({ from: span.from, to: span.to, days: [counts] });
  }
  return cohorts;
}

/** Returns the range of the cohort that contains a day, or undefined if there is none. */
function spanAround(day: Day, cohorting: Cohorting): Span | undefined {
  if (typeof cohorting !== 'string') return cohorting.find(({ from, to }) => from <= day && day <= to);
  const period = periodOf(cohorting, day);
  return { from: firstDayOf(cohorting, period), to: firstDayOf(cohorting, period + 1) - 1 };
}
