import sql, { raw, type Sql } from 'sql-template-tag';
import { dateOf, MS_PER_DAY, type Day } from '../analytics/calendar.js';
import type { PeriodField } from '../entities/built-in-fields.js';
import type { DateRange } from '../entities/condition.js';
import { InputError } from '../errors.js';
import { queryOne, type Db } from './database.js';
import { anyOf, type TypedSql } from './dialect.js';

/** Throws if a range of days ends before it begins. `name` is the argument's name, for the message. */
export function checkRange(name: string, range: DateRange | null | undefined): void {
  if (range?.from && range.to && range.from > range.to) {
    throw new InputError(`${name} ends on ${range.to}, before it begins on ${range.from}.`);
  }
}

/** Builds the test that a timestamp falls on a range of days in a time zone, in a form that can use the timestamp's index. */
export function during(instant: Sql, range: DateRange | null | undefined, timezone: string): Sql {
  checkRange('during', range);
  const from = range?.from && compareWithDayStart(instant, 'from', sql`${range.from}::date`, timezone);
  const to = range?.to && compareWithDayStart(instant, 'before', sql`(${range.to}::date + 1)`, timezone);
  return sql`(${from || sql`true`} AND ${to || sql`true`})`;
}

/** Builds the test that a timestamp falls on any of several ranges of days in a time zone. */
export function inRanges(instant: Sql, ranges: readonly DateRange[], timezone: string): Sql {
  return anyOf(ranges.map((range) => during(instant, range, timezone)));
}

/** Builds the test that a `date` is within a range of days. Both ends are included, and a missing end is no limit. */
export function isWithin(day: Sql, range: DateRange | null | undefined): Sql {
  return sql`${day} BETWEEN ${range?.from ?? '-infinity'}::date AND ${range?.to ?? 'infinity'}::date`;
}

/** Builds the test that a timestamp is at or after (`from`), or else `before`, the start of a date in a time zone. */
function compareWithDayStart(instant: Sql, side: 'from' | 'before', date: Sql, timezone: string): Sql {
  const [operator, hours] = side === 'from' ? [raw('>='), 2] : [raw('<'), -2];
  // Local midnight, plus `shift` hours. Adding them in UTC lets the planner fold each bound to a constant, and with them
  // the CASE below.
  const midnight = (shift: number): Sql =>
    sql`((${date}::timestamp AT TIME ZONE ${timezone}::text AT TIME ZONE 'UTC' + ${raw(`interval '${shift} hours'`)}) AT TIME ZONE 'UTC')`;
  const clockAt = (shift: number): Sql => sql`(${midnight(shift)} AT TIME ZONE ${timezone}::text)`;
  // If the clocks change within two hours of midnight, the day may not start exactly at `midnight(0)`. Timestamps within
  // those hours are then tested by their local day.
  return sql`CASE WHEN ${clockAt(2)} - ${clockAt(-2)} = interval '4 hours' THEN ${instant} ${operator} ${midnight(0)}
    ELSE ${instant} ${operator} ${midnight(-hours)} AND (${instant} ${operator} ${midnight(hours)} OR ${localDay(instant, timezone)} ${operator} ${date})
  END`;
}

/**
 * Builds the date of a timestamp in a time zone. This is the one definition of a row's day, and the columnar copy
 * stores its result.
 */
export function localDay(instant: Sql, timezone: string): Sql {
  return sql`(${instant} AT TIME ZONE ${timezone}::text)::date`;
}

/** Builds the built-in fields `$day`, `$week` and `$month` from a date. A week or a month is given as its first day. */
export function periodFields(day: Sql): Record<PeriodField, TypedSql> {
  return {
    $day: { sql: day, type: 'date' },
    $week: { sql: sql`date_trunc('week', ${day}::timestamp)::date`, type: 'date' },
    $month: { sql: sql`date_trunc('month', ${day}::timestamp)::date`, type: 'date' },
  };
}

/** Builds an SQL interval of `count` milliseconds. */
export function elapsedMs(count: number): Sql {
  return sql`(${count}::bigint * interval '1 millisecond')`;
}

/** Builds an SQL interval of `count` days of exactly 24 hours, which daylight saving doesn't affect. */
export function elapsedDays(count: number): Sql {
  return elapsedMs(count * MS_PER_DAY);
}

/**
 * Returns the first instant after a day in a time zone, in milliseconds since 1970. It tries each quarter of an hour around
 * that midnight, since clocks only change on a quarter of an hour.
 */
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
