/** A calendar day, counted from 1970-01-01. Which time zone's days they are is the caller's business. */
export type Day = number;

export const PERIODS = ['DAY', 'WEEK', 'MONTH'] as const;
export type Period = (typeof PERIODS)[number];

export const MS_PER_DAY = 86_400_000;

/** Stored days take 16 bits, which reach into 2149. */
const DAY_LIMIT = 0x10000;

/** Whether text is a day that exists, written as `2026-01-31`. */
export function isDate(text: string): boolean {
  return /^[1-9]\d{3}-\d\d-\d\d$/.test(text) && !Number.isNaN(dayOf(text)) && dateOf(dayOf(text)) === text;
}

export function dayOf(date: string): Day {
  return Date.parse(date) / MS_PER_DAY;
}

export function dateOf(day: Day): string {
  const date = new Date(day * MS_PER_DAY);
  const twoDigits = (number: number): string => (number < 10 ? `0${number}` : `${number}`);
  // Quicker than cutting `toISOString`, and a report has thousands.
  return `${date.getUTCFullYear()}-${twoDigits(date.getUTCMonth() + 1)}-${twoDigits(date.getUTCDate())}`;
}

/** Numbers the periods so that neighbours differ by one. Weeks start on Monday; day 0 was a Thursday. */
export function periodOf(period: Period, day: Day): number {
  if (period === 'DAY') return day;
  if (period === 'WEEK') return Math.floor((day + 3) / 7);
  const date = new Date(day * MS_PER_DAY);
  return (date.getUTCFullYear() - 1970) * 12 + date.getUTCMonth();
}

export function firstDayOf(period: Period, index: number): Day {
  if (period === 'DAY') return index;
  return period === 'WEEK' ? index * 7 - 3 : Date.UTC(1970, index) / MS_PER_DAY;
}

const tables = new Map<Period, Uint16Array>();

/** `periodOf` for every stored day, for hot loops. */
export function periodTable(period: Period): Uint16Array {
  let table = tables.get(period);
  if (!table) {
    table = Uint16Array.from({ length: DAY_LIMIT }, (_, day) => periodOf(period, day));
    tables.set(period, table);
  }
  return table;
}
