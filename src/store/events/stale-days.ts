import sql, { type Sql } from 'sql-template-tag';
import { dayOf } from '../../analytics/calendar.js';
import type { DateRange } from '../../entities/condition.js';
import { queryOne, type Db } from '../database.js';
import { isWithin } from '../days.js';

/** Each range is a test of every row that is read, so beyond this many they are read as one. */
const MAX_RANGES = 40;

export function isOutside(day: Sql, ranges: readonly DateRange[]): Sql {
  return sql`NOT ${day} <@ ${`{${ranges.map(({ from, to }) => `[${from ?? ''},${to ?? ''}]`).join()}}`}::datemultirange`;
}

/**
 * The days of a range that must be read from raw rows: those that have changed since they were rolled up, and any
 * that `more` selects. `db` must be a snapshot, for the rollups of the other days to be current.
 */
export async function staleRanges(
  db: Db,
  gameId: number,
  range: DateRange | null | undefined,
  more?: Sql,
): Promise<DateRange[]> {
  const { days } = await queryOne<{ days: string[] }>(
    db,
    sql`SELECT ARRAY(
          SELECT day FROM (
            SELECT day FROM day_versions WHERE game_id = ${gameId} AND version > rolled_up_version
            UNION SELECT day FROM day_changes WHERE game_id = ${gameId}
            UNION ${more ?? sql`SELECT NULL WHERE false`}
          ) stale
          WHERE ${isWithin(sql`day`, range)} ORDER BY day
        ) AS days`,
  );
  const ranges = rangesOf(days);
  return ranges.length > MAX_RANGES ? [{ from: days[0], to: days.at(-1) }] : ranges;
}

/** Days, in order, as runs. */
export function rangesOf(days: readonly string[]): DateRange[] {
  const ranges: { from: string; to: string }[] = [];
  for (const day of days) {
    const last = ranges.at(-1);
    if (last && dayOf(last.to) + 1 === dayOf(day)) last.to = day;
    else ranges.push({ from: day, to: day });
  }
  return ranges;
}
