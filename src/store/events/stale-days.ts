import sql, { type Sql } from 'sql-template-tag';
import { dayOf } from '../../analytics/calendar.js';
import type { DateRange } from '../../entities/condition.js';
import type { Game } from '../../entities/game.js';
import { query, queryOne, type Db } from '../database.js';
import { inRanges, isWithin, localDay } from '../days.js';

/*
 * Rollups are daily totals of events. A day's rollups are stale while the day has a pending change (a row of
 * `rollup_changes`). A pending change usually lists the keys of the rows that a write added, and the roll-up job adds
 * just those rows. One without keys makes the job roll up the whole day again.
 */

/** Every row that is read is tested against each date range, so more ranges than this are merged into one. */
const MAX_RANGES = 40;

/**
 * Builds the statement that records a pending change for each row of `days`, a relation with `game_id` and `day`, and
 * with `player_ids` and `event_ids` if `hasKeys`. The keys are dropped for a day that has no rollups yet to add to.
 * They are also dropped on Citus, where no snapshot covers both the pending changes and the events, so that an event
 * could be counted once with its whole day and again through its pending change.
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

/** The days whose rollups are stale. Each list is in date order. */
export interface StaleDays {
  /** The days whose rollups can't be used at all, and must be rebuilt from all their rows. */
  whole: string[];
  /** The days whose rollups lack only the rows that their pending changes list. */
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

/** Selects the `day`, `name` and `properties` of every event and battle in some date ranges. */
export function rowsOfDays({ id, timezone }: Game, ranges: readonly DateRange[]): Sql {
  return sql`SELECT ${localDay(sql`occurred_at`, timezone)} AS day, name, properties FROM activity
             WHERE game_id = ${id} AND ${inRanges(sql`occurred_at`, ranges, timezone)}`;
}

/**
 * Selects the `day`, `name` and `properties` of the events and battles that some pending changes list. An event that
 * was written under an anonymous id is looked up under the player that the id has since been merged into.
 */
export function rowsOfPendingChanges({ timezone }: Game, pendingChanges: Sql): Sql {
  const currentPlayerId = sql`coalesce((SELECT player_id FROM anonymous_ids i WHERE (i.game_id, i.anonymous_id) = (keys.game_id, keys.player_id)), player_id)`;
  // `DISTINCT` and `OFFSET 0` are optimisation fences. They make the planner look up primary keys, whatever its statistics say.
  return sql`
    SELECT day, name, properties
    FROM (
      SELECT DISTINCT game_id, day, ${currentPlayerId} AS player_id, event_id
      FROM (SELECT game_id, day, unnest(player_ids) AS player_id, unnest(event_ids) AS event_id FROM ${pendingChanges}) keys
    ) owned, LATERAL (
      SELECT name, properties, occurred_at FROM activity a
      WHERE (a.game_id, a.player_id, a.event_id) = (owned.game_id, owned.player_id, owned.event_id) OFFSET 0
    ) found
    WHERE ${localDay(sql`occurred_at`, timezone)} = day`;
}

/** Tests whether `day` is in none of the date ranges. */
export function isOutside(day: Sql, ranges: readonly DateRange[]): Sql {
  return sql`NOT ${day} <@ ${`{${ranges.map(({ from, to }) => `[${from ?? ''},${to ?? ''}]`).join()}}`}::datemultirange`;
}

/**
 * Returns date ranges that cover the days within `range` that must be read from raw rows: those that have changed
 * since they were rolled up, and any that the statement `extraDays` selects. `db` must be a snapshot, or the other
 * days' rollups may not be current.
 */
export async function staleRanges(
  db: Db,
  gameId: number,
  range: DateRange | null | undefined,
  extraDays?: Sql,
): Promise<DateRange[]> {
  const { days } = await queryOne<{ days: string[] }>(
    db,
    sql`SELECT ARRAY(
          SELECT day FROM (
            SELECT day FROM rollup_changes WHERE game_id = ${gameId}
            UNION ${extraDays ?? sql`SELECT NULL WHERE false`}
          ) stale
          WHERE ${isWithin(sql`day`, range)} ORDER BY day
        ) AS days`,
  );
  return coveringRanges(days);
}

/** Covers some sorted days with at most `MAX_RANGES` date ranges, which may include other days too. */
export function coveringRanges(days: readonly string[]): DateRange[] {
  const ranges = consecutiveRanges(days);
  return ranges.length > MAX_RANGES ? [{ from: days[0], to: days.at(-1) }] : ranges;
}

/** Merges sorted days into ranges of consecutive days. */
export function consecutiveRanges(days: readonly string[]): DateRange[] {
  const ranges: { from: string; to: string }[] = [];
  for (const day of days) {
    const last = ranges.at(-1);
    if (last && dayOf(last.to) + 1 === dayOf(day)) last.to = day;
    else ranges.push({ from: day, to: day });
  }
  return ranges;
}
