import sql, { raw, type Sql } from 'sql-template-tag';
import { dateOf, MS_PER_DAY, type Day } from '../analytics/calendar.js';
import type { PeriodField } from '../entities/built-in-fields.js';
import type { DateRange } from '../entities/condition.js';
import { InputError } from '../errors.js';
import { queryOne, type Db } from './database.js';
import { anyOf, type Typed } from './dialect.js';

export function checkRange(name: string, range: DateRange | null | undefined): void {
  if (range?.from && range.to && range.from > range.to) {
    throw new InputError(`${name} ends on ${range.to}, before it begins on ${range.from}.`);
  }
}

/** Whether an instant is within a range of a zone's days, in a form that an index on it can answer. */
export function during(instant: Sql, range: DateRange | null | undefined, timezone: string): Sql {
  checkRange('during', range);
  const from = range?.from && isOnSide(instant, 'from', sql`${range.from}::date`, timezone);
  const to = range?.to && isOnSide(instant, 'before', sql`(${range.to}::date + 1)`, timezone);
  return sql`(${from || sql`true`} AND ${to || sql`true`})`;
}

/** Whether an instant is within any of some ranges of a zone's days. */
export function inRanges(instant: Sql, ranges: readonly DateRange[], timezone: string): Sql {
  return anyOf(ranges.map((range) => during(instant, range, timezone)));
}

export function isWithin(day: Sql, range: DateRange | null | undefined): Sql {
  return sql`${day} BETWEEN ${range?.from ?? '-infinity'}::date AND ${range?.to ?? 'infinity'}::date`;
}

function isOnSide(instant: Sql, side: 'from' | 'before', date: Sql, timezone: string): Sql {
  const [sign, hours] = side === 'from' ? [raw('>='), 2] : [raw('<'), -2];
  // By way of UTC, a bound is a constant to the planner, and so is the choice between the two tests.
  const midnight = (shift: number): Sql =>
    sql`((${date}::timestamp AT TIME ZONE ${timezone}::text AT TIME ZONE 'UTC' + ${raw(`interval '${shift} hours'`)}) AT TIME ZONE 'UTC')`;
  const clockAt = (shift: number): Sql => sql`(${midnight(shift)} AT TIME ZONE ${timezone}::text)`;
  // Where clocks change at midnight, the day's first instant is only near this one. There the day itself decides.
  return sql`CASE WHEN ${clockAt(2)} - ${clockAt(-2)} = interval '4 hours' THEN ${instant} ${sign} ${midnight(0)}
    ELSE ${instant} ${sign} ${midnight(-hours)} AND (${instant} ${sign} ${midnight(hours)} OR ${localDay(instant, timezone)} ${sign} ${date})
  END`;
}

/** The one definition of the day on which something happened. The columnar copy stores what this gives. */
export function localDay(instant: Sql, timezone: string): Sql {
  return sql`(${instant} AT TIME ZONE ${timezone}::text)::date`;
}

/** `$day`, and `$week` and `$month` as their first days. */
export function periodFields(day: Sql): Record<PeriodField, Typed> {
  return {
    $day: { sql: day, type: 'date' },
    $week: { sql: sql`date_trunc('week', ${day}::timestamp)::date`, type: 'date' },
    $month: { sql: sql`date_trunc('month', ${day}::timestamp)::date`, type: 'date' },
  };
}

export function elapsedMs(count: number): Sql {
  return sql`(${count}::bigint * interval '1 millisecond')`;
}

/** Days of 24 hours, whatever the clocks do. */
export function elapsedDays(count: number): Sql {
  return elapsedMs(count * MS_PER_DAY);
}

/** The first instant after a day, in milliseconds. Clocks change on a quarter of an hour. */
export async function endOfDay(db: Db, day: Day, timezone: string): Promise<number> {
  const next = dateOf(day + 1);
  const { instant } = await queryOne<{ instant: Date }>(
    db,
    sql`SELECT min(instant) AS instant
        FROM generate_series(-96, 192) quarter, LATERAL (SELECT ${`${next}T00:00Z`}::timestamptz + quarter * interval '15 minutes' AS instant) near
        WHERE ${during(sql`instant`, { from: next }, timezone)}`,
  );
  return instant.getTime();
}
