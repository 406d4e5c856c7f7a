import sql, { type Sql } from 'sql-template-tag';
import { dayOf } from '../../analytics/calendar.js';
import type { DateRange } from '../../entities/condition.js';
import type { Game } from '../../entities/game.js';
import { query, queryOne, type Db } from '../database.js';
import { inRanges, isWithin, localDay } from '../days.js';

/*
 * A day's rollups are stale while it has a mark in `rollup_changes`. A mark lists the keys of the rows that a write added,
 * and a roll-up adds just those. A mark without keys has the whole day rolled up again.
 */

/** Each range is a test of every row that is read, so beyond this many they are read as one. */
const MAX_RANGES = 40;

/**
 * The statement that marks a relation of `game_id` and `day`, which may have `player_ids` and `event_ids`. Keys are of no
 * use for a day that has no rollups yet. Nor on Citus, where no snapshot holds both the marks and the rows, so that a row
 * could be counted with its day and then again with its mark.
 */
export function markRollups(days: Sql, { hasKeys }: { hasKeys: boolean }): Sql {
  if (!hasKeys) return sql`INSERT INTO rollup_changes (game_id, day) SELECT game_id, day FROM ${days}`;
  return sql`
    INSERT INTO rollup_changes
    SELECT game_id, day, CASE WHEN can_add THEN player_ids END, CASE WHEN can_add THEN event_ids END
    FROM (
      SELECT *, NOT EXISTS (SELECT FROM pg_extension WHERE extname = 'citus')
                  AND (SELECT true FROM event_rollups r WHERE (r.game_id, r.day) = (changed.game_id, changed.day) LIMIT 1) AS can_add
      FROM ${days} changed
    ) days`;
}

/** Stale days, in order. */
export interface StaleDays {
  /** Those whose rollups are of no use. */
  whole: string[];
  /** Those whose rollups only lack the rows that their marks list. */
  added: string[];
}

export async function readStaleDays(db: Db, gameId: number, range?: DateRange | null): Promise<StaleDays> {
  const days = await query<{ day: string; isWhole: boolean }>(
    db,
    sql`SELECT day, bool_or(event_ids IS NULL) AS "isWhole" FROM rollup_changes
        WHERE game_id = ${gameId} AND ${isWithin(sql`day`, range)} GROUP BY day ORDER BY day`,
  );
  return {
    whole: days.flatMap(({ day, isWhole }) => (isWhole ? day : [])),
    added: days.flatMap(({ day, isWhole }) => (isWhole ? [] : day)),
  };
}

/** Selects the `day`, `name` and `properties` of all the rows of some days. */
export function rowsOfDays({ id, timezone }: Game, ranges: readonly DateRange[]): Sql {
  return sql`SELECT ${localDay(sql`occurred_at`, timezone)} AS day, name, properties FROM activity
             WHERE game_id = ${id} AND ${inRanges(sql`occurred_at`, ranges, timezone)}`;
}

/** Selects the same of the rows that a relation of marks lists. A row may have been merged into another player since. */
export function rowsOfMarks({ timezone }: Game, marks: Sql): Sql {
  const owner = sql`coalesce((SELECT player_id FROM anonymous_ids i WHERE (i.game_id, i.anonymous_id) = (keys.game_id, keys.player_id)), player_id)`;
  // The fences have the planner look up primary keys, whatever its statistics say.
  return sql`
    SELECT day, name, properties
    FROM (
      SELECT DISTINCT game_id, day, ${owner} AS player_id, event_id
      FROM (SELECT game_id, day, unnest(player_ids) AS player_id, unnest(event_ids) AS event_id FROM ${marks}) keys
    ) owned, LATERAL (
      SELECT name, properties, occurred_at FROM activity a
      WHERE (a.game_id, a.player_id, a.event_id) = (owned.game_id, owned.player_id, owned.event_id) OFFSET 0
    ) found
    WHERE ${localDay(sql`occurred_at`, timezone)} = day`;
}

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
            SELECT day FROM rollup_changes WHERE game_id = ${gameId}
            UNION ${more ?? sql`SELECT NULL WHERE false`}
          ) stale
          WHERE ${isWithin(sql`day`, range)} ORDER BY day
        ) AS days`,
  );
  return coveringRanges(days);
}

/** Few ranges that hold all of some days, and maybe others. */
export function coveringRanges(days: readonly string[]): DateRange[] {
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
