import { dateOf, dayOf, type Day } from '../analytics/calendar.js';
import type { SummaryState } from '../store/summaries/read-state.js';

/**
 * Returns the last day that a report treats as complete: the `requested` date, but no later than yesterday. The default is
 * the day before the game's last activity, because the last day of data is probably partial, and the end of an old export
 * must not look like churn. Returns null if no date is requested and the game has no activity.
 */
export function throughDay(
  { today, lastActiveDay }: SummaryState,
  requested: string | null | undefined,
  warnings: string[],
): Day | null {
  const yesterday = dayOf(today) - 1;
  if (lastActiveDay !== null && dayOf(lastActiveDay) > yesterday + 2 && !requested) {
    warnings.push(
      `The game has activity on ${lastActiveDay}, in the future. If its real data ended before yesterday, set through.`,
    );
  }
  if (!requested) return lastActiveDay === null ? null : Math.min(dayOf(lastActiveDay) - 1, yesterday);

  if (dayOf(requested) > yesterday)
    warnings.push(
      `through was moved back to yesterday, ${dateOf(yesterday)}, because ${requested} is not over.`,
    );
  const through = Math.min(dayOf(requested), yesterday);
  if (lastActiveDay !== null && through > dayOf(lastActiveDay)) {
    warnings.push(
      `The game has no activity after ${lastActiveDay}, so every player counts as gone from then until through.`,
    );
  }
  return through;
}
