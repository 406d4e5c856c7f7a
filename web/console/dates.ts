// Days are `yyyy-mm-dd` text in the game's time zone, as in the API.

export interface DateRange {
  from: string | null;
  to: string | null;
}

export function today(timeZone: string): string {
  return new Intl.DateTimeFormat('sv', { timeZone }).format();
}

export function addDays(day: string, days: number): string {
  const date = new Date(day);
  date.setUTCDate(date.getUTCDate() + days);
  return date.toISOString().slice(0, 10);
}

const firstOfMonth = (day: string): string => `${day.slice(0, 8)}01`;

/**
 * Returns the days that a relative range stands for on the day `now`, or null if there is no such range. The names are
 * `last-<n>-days`, which ends yesterday, `this-month` and `last-month`.
 */
export function relativeRange(name: string, now: string): DateRange | null {
  const days = /^last-([1-9]\d{0,3})-days$/.exec(name)?.[1];
  if (days) return { from: addDays(now, -Number(days)), to: addDays(now, -1) };
  if (name === 'this-month') return { from: firstOfMonth(now), to: now };
  const endOfLastMonth = addDays(firstOfMonth(now), -1);
  return name === 'last-month' ? { from: firstOfMonth(endOfLastMonth), to: endOfLastMonth } : null;
}

/** Lists the first day of every period from the earliest of `starts` to the latest, including any gaps. */
export function fillPeriods(starts: string[], unit: 'DAY' | 'WEEK' | 'MONTH'): string[] {
  const sorted = starts.toSorted();
  const periods: string[] = [];
  for (
    let day = sorted[0];
    day !== undefined && day <= sorted.at(-1)!;
    day = addDays(endOfPeriod(day, unit), 1)
  )
    periods.push(day);
  return periods;
}

/** Returns the last day of the period that begins on `start`. */
export function endOfPeriod(start: string, unit: 'DAY' | 'WEEK' | 'MONTH'): string {
  return unit === 'MONTH'
    ? addDays(firstOfMonth(addDays(start, 31)), -1)
    : addDays(start, unit === 'WEEK' ? 6 : 0);
}
