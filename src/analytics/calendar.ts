/** A calendar day, as the number of days since 1970-01-01. It has no time zone: the caller decides which one applies. */
export type Day = number;

export const PERIODS = ['DAY', 'WEEK', 'MONTH'] as const;
export type Period = (typeof PERIODS)[number];

export const MS_PER_DAY = 86_400_000;

/** Days are stored in 16 bits, which is enough until the year 2149. */
const DAY_LIMIT = 0x10000;

/** Whether text is a day that exists, written as `2026-01-31`. */
export function isDate(text: string): boolean {
  return /^[1-9]\d{3}-\d\d-\d\d$/.test(text) && !Number.isNaN(dayOf(text)) && dateOf(dayOf(text)) === text;
}

/** Converts a date such as `2026-01-31` to its day number. */
export function dayOf(date: string): Day {
  return Date.parse(date) / MS_PER_DAY;
}

/** Formats a day number as a date such as `2026-01-31`. */
export function dateOf(day: Day): string {
  const date = new Date(day * MS_PER_DAY);
  const twoDigits = (number: number): string => (number < 10 ? `0${number}` : `${number}`);
  // This is quicker than slicing `toISOString`, and a report formats thousands of dates.
  return `${date.getUTCFullYear()}-${twoDigits(date.getUTCMonth() + 1)}-${twoDigits(date.getUTCDate())}`;
}

/**
 * Returns the index of the day, week or month that contains `day`. Consecutive periods have consecutive indexes.
 * Weeks start on Monday; day 0 was a Thursday.
 */
export function periodOf(period: Period, day: Day): number {
  if (period === 'DAY') return day;
  if (period === 'WEEK') return Math.floor((day + 3) / 7);
  const date = new Date(day * MS_PER_DAY);
  return (date.getUTCFullYear() - 1970) * 12 + date.getUTCMonth();
}

/** Returns the first day of the period with this index, as `periodOf` numbers them. */
export function firstDayOf(period: Period, index: number): Day {
  if (period === 'DAY') return index;
  return period === 'WEEK' ? index * 7 - 3 : Date.UTC(1970, index) / MS_PER_DAY;
}

const tables = new Map<Period, Uint16Array>();

/** Returns a cached lookup table of `periodOf`, indexed by day, for use in hot loops. */
export function periodTable(period: Period): Uint16Array {
  let table = tables.get(period);
  if (!table) {
    table = Uint16Array.from({ length: DAY_LIMIT }, (_, day) => periodOf(period, day));
    tables.set(period, table);
  }
  return table;
}

/** The later of two dates that are written as `2026-01-31`. A missing date is ignored, and null means that both are. */
export function laterDate(a: string | null | undefined, b: string | null | undefined): string | null {
  return ((a ?? '') > (b ?? '') ? a : b) || null;
}
