import sql, { empty, raw, type Sql } from 'sql-template-tag';
import { FULL_LOG_LENGTH } from '../../entities/battle.js';
import type { Game } from '../../entities/game.js';
import { localDay } from '../days.js';
import { EXPIRED_ENTRIES } from '../expiry/expired-days.js';
import { addPayments, listRevenueEvents } from '../payments.js';
import { joinKinds, KIND_COLUMNS, KIND_ID } from './activity-kinds.js';
import { activityEntry, repackActivity } from './activity-source.js';
import { preferredMode, addPlayTotals } from './play-totals.js';
import { packSessions, SESSION_SPAN, sessionsTouching } from './session-source.js';

/*
 * A player summary (a row of `player_summaries`) is a sum over the player's events and battles. So one query computes it in
 * both ways: incrementally, by adding new rows to the stored summary, or in full, by adding all rows to an empty one. Every
 * step groups and joins by player, and none is a CTE, so that Citus runs all of it on the workers.
 *
 * A summary keeps its last few days, from `open_from` on, in separate "open" columns, which are rewritten each time. The
 * columns of the earlier, "closed" days are only appended to. `PlayerSummary` gives their layouts.
 */

/** A player's days are closed a week at a time, on a weekday that depends on the player, so few long values grow at once. */
const DAYS_CLOSED_TOGETHER = 7;

export interface SummaryInput {
  game: Game;
  playerIds: string[];
  /**
   * For an incremental update, the JSON text of an object that maps each player's id to `[earliest time, ids of the added
   * rows]`. Without it, the summaries are computed in full.
   */
  added?: string;
}

/**
 * Selects the players' new summaries, with `old_start_day`, `old_start_is_uncertain` and `old_active_days` from their old
 * ones, and the activity kinds that have no id yet as `new_kinds`. An incremental update leaves a player out if their
 * summary can't be added to, or if some of their listed rows aren't found. The parts of the query are:
 * - `kept`: the summary that is added to, in columns named `kept_…`.
 * - `histories`: the totals of the rows that are added. `first_battles`: each player's earliest battle.
 * - `derived`: intermediate values. `recent_activity` is the open entries followed by the new ones. `sighting_day` is the
 *   day of the first battle if its log was full, so that earlier ones may be missing. `reopened` is the closed sessions
 *   that late events touch.
 * - `all_days`: the old and the new active days, merged in order.
 * - `activity` and `sessions`: the packed entries, split into closed and open.
 */
export function summaryQuery(input: SummaryInput): Sql {
  const { game, added } = input;
  const activity = added
    ? repackActivity(sql`recent_activity`, sql`open_from`)
    : sql`SELECT recent_activity AS closed, ''::bytea AS open`;
  const sessions = packSessions(
    sql`kept_open_ranges + coalesce(reaches, '{}')`,
    added ? sql`reopened` : null,
    sql`open_from`,
    game,
  );
  return sql`
    SELECT player_id, ordinal, is_player, start_day, active_days, open_from, play_totals, first_battle, new_kinds,
           installed_at IS NULL AND coalesce(sighting_day = active_days[1], false) AS start_is_uncertain,
           sighting_day IS NOT NULL AS first_log_was_full,
           CASE WHEN start_day = old_start_day THEN first_added_day END AS changed_from,
           CASE WHEN modes IS NULL THEN kept_preferred_mode ELSE ${preferredMode(sql`play_totals`)} END AS preferred_mode,
           ${appended(sql`kept_activity`, sql`activity.closed`)} AS activity, activity.open AS open_activity,
           ${appended(sql`kept_sessions`, sql`sessions.closed`)} AS sessions, sessions.open AS open_sessions,
           CASE WHEN reopened IS NOT NULL THEN kept_ranges - reopened + coalesce(closed_ranges, '{}')
                WHEN closed_ranges IS NOT NULL THEN kept_ranges + closed_ranges ELSE kept_ranges END AS session_ranges,
           open_ranges AS open_session_ranges, ${addPayments(sql`payments`, sql`kept_payments`, game.revenueSettings)} AS payments,
           old_start_day, old_start_is_uncertain, old_active_days
    FROM (${added ? storedSummaries(input) : emptySummaries(input)}) kept
    LEFT JOIN (${histories(input)}) histories USING (player_id)
    LEFT JOIN (${firstBattles(input)}) first_battles USING (player_id),
    -- Each unnest has its value computed once, and not for every use.
    LATERAL unnest(
      ARRAY[CASE WHEN modes IS NULL THEN kept_play ELSE ${addPlayTotals(sql`kept_play`, sql`are_battles, modes, formats, counts, win_counts, loss_counts`)} END],
      ARRAY[kept_open_activity || coalesce(entries, '')],
      ARRAY[least(${localDay(sql`installed_at`, game.timezone)}, kept_days[1], days[1])],
      ARRAY[greatest(kept_open_from, ${firstOpenDay(game, sql`greatest(${lastElement(sql`kept_days`)}, ${lastElement(sql`days`)})`)})],
      ARRAY[CASE WHEN coalesce((first_battle ->> 2)::boolean, (first_battle -> 3)::integer >= ${FULL_LOG_LENGTH})
                 THEN ${localDay(sql`(first_battle ->> 0)::timestamptz`, game.timezone)} END],
      ARRAY[CASE WHEN first_added_day < kept_open_from THEN ${sessionsTouching(sql`kept_ranges`, sql`reaches`)} END]
    ) derived (play_totals, recent_activity, start_day, open_from, sighting_day, reopened),
    LATERAL (
      SELECT CASE WHEN days IS NULL OR days <@ kept_days THEN kept_days
                  WHEN ${lastElement(sql`kept_days`)} >= days[1] THEN ARRAY(SELECT DISTINCT unnest(kept_days || days) ORDER BY 1)
                  ELSE kept_days || days END AS active_days
    ) all_days,
    LATERAL (${activity}) activity,
    LATERAL (${sessions}) sessions
    ${added ? sql`WHERE coalesce(rows_found, 0) = rows_added` : empty}`;
}

/**
 * Concatenates two byte strings. If `more` is empty it gives `kept` itself, since Postgres rewrites a long value on disk
 * whenever it is a new one, even the result of concatenating nothing.
 */
function appended(kept: Sql, more: Sql): Sql {
  return sql`CASE WHEN ${more} = '' THEN ${kept} ELSE ${kept} || ${more} END`;
}

function lastElement(array: Sql): Sql {
  return sql`${array}[cardinality(${array})]`;
}

/**
 * The first open day of a player's summary: from 1 to 7 days before their last active day, on a weekday chosen by a hash of
 * their id. A last day in the future counts as today, so that a wrong clock doesn't close the present.
 */
function firstOpenDay({ timezone }: Game, lastActiveDay: Sql): Sql {
  const today = localDay(sql`now()`, timezone);
  const latest = sql`(CASE WHEN ${lastActiveDay} > ${today} THEN ${today} ELSE ${lastActiveDay} END - 1)`;
  return sql`${latest} - (${latest} - DATE '1900-01-01' + (hashtext(player_id) & 1023)) % ${DAYS_CLOSED_TOGETHER}::integer`;
}

/** The condition that a row of the table with this alias belongs to one of the batch's players. */
function inBatch(table: string, { game, playerIds }: SummaryInput): Sql {
  return sql`${raw(table)}.game_id = ${game.id} AND ${raw(table)}.player_id = ANY(${playerIds})`;
}

const OLD_COLUMNS = sql`
  ordinal, start_day AS old_start_day, start_is_uncertain AS old_start_is_uncertain, active_days AS old_active_days`;

/** Selects the stored summaries that an incremental update adds to, with the number and the first day of the added rows. */
function storedSummaries(input: SummaryInput): Sql {
  // DISTINCT changes no row. Without it, Citus would fetch the raw rows of the joins that follow.
  return sql`
    SELECT DISTINCT ON (player_id) player_id, installed_at, true AS is_player, ${OLD_COLUMNS}, first_added_day,
           jsonb_array_length(change -> 1) AS rows_added, active_days AS kept_days, preferred_mode AS kept_preferred_mode,
           play_totals AS kept_play, payments AS kept_payments, open_from AS kept_open_from,
           activity AS kept_activity, open_activity AS kept_open_activity, sessions AS kept_sessions,
           coalesce(session_ranges, '{}') AS kept_ranges, coalesce(open_session_ranges, '{}') AS kept_open_ranges
    FROM (SELECT player_id, installed_at FROM players p WHERE ${inBatch('p', input)}) p
    JOIN (SELECT * FROM player_summaries s WHERE ${inBatch('s', input)} AND play_totals IS NOT NULL) s USING (player_id),
    LATERAL unnest(ARRAY[${input.added}::jsonb -> player_id]) change,
    LATERAL unnest(ARRAY[coalesce(${localDay(sql`(change ->> 0)::timestamptz`, input.game.timezone)}, 'infinity')]) first_added_day`;
}

/**
 * Selects empty summaries, in the form of `storedSummaries`, for a full computation to add to. Players who have been merged
 * or erased have no rows to add, so their summaries end up empty.
 */
function emptySummaries(input: SummaryInput): Sql {
  return sql`
    SELECT DISTINCT ON (player_id) player_id, installed_at, p.player_id IS NOT NULL AS is_player, ${OLD_COLUMNS}, NULL::date AS first_added_day,
           '{}'::date[] AS kept_days, NULL AS kept_preferred_mode, '[]'::jsonb AS kept_play, NULL::jsonb AS kept_payments,
           NULL::date AS kept_open_from, ''::bytea AS kept_activity, ''::bytea AS kept_open_activity, ''::bytea AS kept_sessions,
           '{}'::tstzmultirange AS kept_ranges, '{}'::tstzmultirange AS kept_open_ranges
    FROM (SELECT player_id, installed_at FROM players p WHERE ${inBatch('p', input)}) p
    FULL JOIN (SELECT * FROM player_summaries s WHERE ${inBatch('s', input)}) s USING (player_id)`;
}

/** The rows of `activity` or `battles` to add to the summaries: the listed ones in an incremental update, or else all. */
function rowsToAdd(table: 'activity' | 'battles', input: SummaryInput): Sql {
  const [from, id] = [raw(table), raw(table === 'battles' ? 'match_id' : 'event_id')];
  // The lateral subquery's OFFSET 0 hides the game's id from the planner, which then looks up primary keys whatever its
  // statistics say.
  if (input.added)
    return sql`(
      SELECT found.*
      FROM (
        SELECT game_id, player_id, jsonb_array_elements_text(${input.added}::jsonb -> player_id -> 1) AS id FROM players p WHERE ${inBatch('p', input)}
      ) added, LATERAL (
        SELECT * FROM ${from} r WHERE r.game_id = added.game_id AND r.player_id = added.player_id AND r.${id} = added.id COLLATE "C" OFFSET 0
      ) found
    ) counted`;
  // A row that is still listed in `player_changes` landed after this batch was taken. It is left to the refresh that takes
  // that pending change, or it would count twice.
  return sql`(
    SELECT r.* FROM ${from} r
    LEFT JOIN (SELECT player_id, unnest(event_ids) AS id FROM player_changes c WHERE ${inBatch('c', input)}) waiting
      ON waiting.player_id = r.player_id AND waiting.id = r.${id}
    WHERE ${inBatch('r', input)} AND waiting.id IS NULL
  ) counted`;
}

/**
 * Selects one row for each player who has rows to add, with their active `days`, packed activity `entries`, session spans
 * (`reaches`), revenue events (`payments`), and six parallel arrays of counts for `play_totals`.
 */
function histories(input: SummaryInput): Sql {
  const playTotalsArray = (column: Sql): Sql =>
    sql`array_agg(${column}) FILTER (WHERE event = 'battle' OR mode <> '' OR format <> '')`;
  return sql`
    SELECT player_id, sum(actions) AS rows_found, array_agg(DISTINCT day ORDER BY day) AS days,
           string_agg(${activityEntry(sql`day`, KIND_ID, sql`actions`)}, '') AS entries, range_agg(reaches) AS reaches,
           jsonb_agg(jsonb_build_array(day - DATE '1970-01-01', payments)) FILTER (WHERE payments IS NOT NULL) AS payments,
           ${playTotalsArray(sql`event = 'battle'`)} AS are_battles, ${playTotalsArray(sql`whole_mode`)} AS modes, ${playTotalsArray(sql`format`)} AS formats,
           ${playTotalsArray(sql`actions`)} AS counts, ${playTotalsArray(sql`wins`)} AS win_counts, ${playTotalsArray(sql`losses`)} AS loss_counts,
           jsonb_agg(ARRAY[event, mode, format]) FILTER (WHERE ${KIND_ID} IS NULL) AS new_kinds
    FROM (${dailyCounts(input)}) counted
    ${joinKinds(input.game.id)}
    GROUP BY player_id`;
}

/** Counts the rows to add by player, day and activity kind. A full computation includes the days that have expired. */
function dailyCounts(input: SummaryInput): Sql {
  const { timezone, revenueSettings, firstKeptDay } = input.game;
  const kind = sql`${KIND_COLUMNS}, coalesce(mode, '') AS whole_mode`;
  const ofRawRows = sql`
    SELECT player_id, ${localDay(sql`occurred_at`, timezone)} AS day, ${kind}, count(*)::integer AS actions,
           count(*) FILTER (WHERE name = 'battle' AND won)::integer AS wins, count(*) FILTER (WHERE name = 'battle' AND NOT won)::integer AS losses,
           range_agg(${SESSION_SPAN}) AS reaches, ${listRevenueEvents(revenueSettings)} AS payments
    FROM ${rowsToAdd('activity', input)} GROUP BY 1, 2, 3, 4, 5, 6`;
  if (firstKeptDay === null || input.added) return ofRawRows;
  return sql`${ofRawRows} UNION ALL
             SELECT player_id, day, ${kind}, actions, CASE WHEN name = 'battle' AND won THEN actions ELSE 0 END,
                    CASE WHEN name = 'battle' AND NOT won THEN actions ELSE 0 END, reaches, payments
             FROM ${EXPIRED_ENTRIES} WHERE ${inBatch('x', input)}`;
}

/**
 * Selects each player's `first_battle`: the time, match id and `in_full_log` of their earliest battle, and their number of
 * battles. It tells whether their first log was full, in which case they may have played before.
 */
function firstBattles(input: SummaryInput): Sql {
  const earlier = input.added
    ? sql`SELECT player_id, (first_battle ->> 0)::timestamptz, first_battle ->> 1, (first_battle ->> 2)::boolean, (first_battle -> 3)::integer
          FROM player_summaries s WHERE ${inBatch('s', input)} AND first_battle IS NOT NULL`
    : sql`SELECT player_id, lower(reaches), '', in_full_log, battles FROM expired_days x WHERE ${inBatch('x', input)} AND battles > 0`;
  return sql`
    SELECT DISTINCT ON (player_id) player_id,
           jsonb_build_array(played_at, match_id, in_full_log, sum(battles) OVER (PARTITION BY player_id)) AS first_battle
    FROM (SELECT player_id, played_at, match_id, in_full_log, 1 AS battles FROM ${rowsToAdd('battles', input)} UNION ALL ${earlier}) played
    ORDER BY player_id, played_at, match_id`;
}
