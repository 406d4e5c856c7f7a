import sql, { type Sql } from 'sql-template-tag';
import { FULL_LOG_LENGTH } from '../../entities/battle.js';
import type { Game } from '../../entities/game.js';
import { MAX_KINDS } from '../../entities/summaries.js';
import { logRows } from '../change-log.js';
import { query, queryOne, type Db } from '../database.js';
import { localDay } from '../days.js';
import { EXPIRED_ENTRIES } from '../expiry/expired-days.js';
import { addActivityKinds, joinKinds, KIND_COLUMNS, KIND_ID, type KindKey } from './activity-kinds.js';
import { entryBytes } from './activity-source.js';
import { paymentsIn } from './payment-source.js';
import { REACH, sessionsIn } from './session-source.js';

export interface SummaryBatch {
  game: Game;
  /** Distinct, in order. */
  playerIds: string[];
  version: number;
  /** The first ordinal that no player has. */
  nextOrdinal: number;
}

/** Limits a table to a batch's players. */
export function inBatch(table: Sql, { game, playerIds }: Pick<SummaryBatch, 'game' | 'playerIds'>): Sql {
  return sql`${table}.game_id = ${game.id} AND ${table}.player_id = ANY(${playerIds})`;
}

/** Rewrites the players' summaries from their raw rows, and returns the next free ordinal. */
export async function summarisePlayers(db: Db, batch: SummaryBatch): Promise<number> {
  let { nextOrdinal } = batch;
  // New kinds of activity are rare, so they are found by a first try that meets one, not by a scan before it.
  for (;;) {
    const written = await writeSummaries(db, { ...batch, nextOrdinal });
    nextOrdinal = Math.max(nextOrdinal, written.nextOrdinal ?? 0);
    if (written.newKinds === null) {
      if (written.players < batch.playerIds.length) await emptySummaries(db, batch);
      return nextOrdinal;
    }
    await addActivityKinds(db, batch.game.id, written.newKinds);
  }
}

function writeSummaries(
  db: Db,
  batch: SummaryBatch,
): Promise<{ players: number; nextOrdinal: number | null; newKinds: KindKey[] | null }> {
  const { game, version, nextOrdinal } = batch;
  return queryOne(
    db,
    sql`WITH summarised AS MATERIALIZED (${summaries(batch)}),
        written AS (
          INSERT INTO player_summaries
            (game_id, player_id, ordinal, version, start_day, start_is_uncertain, first_log_was_full,
             preferred_mode, active_days, activity, sessions, payments)
          SELECT ${game.id}, player_id,
                 coalesce(ordinal, ${nextOrdinal}::integer - 1 + count(*) FILTER (WHERE ordinal IS NULL) OVER (ORDER BY player_id)),
                 ${version}, start_day, start_is_uncertain, first_log_was_full, preferred_mode, active_days, activity, sessions, payments
          FROM summarised
          ON CONFLICT (game_id, player_id) DO UPDATE
          SET version = excluded.version, start_day = excluded.start_day,
              start_is_uncertain = excluded.start_is_uncertain, first_log_was_full = excluded.first_log_was_full,
              preferred_mode = excluded.preferred_mode, active_days = excluded.active_days, activity = excluded.activity,
              sessions = excluded.sessions, payments = excluded.payments
          RETURNING player_id, ordinal
        ),
        logged AS (${logRows(game.id, 'summaries', sql`written`)})
        SELECT count(*) AS players, max(ordinal) + 1 AS "nextOrdinal",
               (SELECT jsonb_agg(kind ORDER BY uses DESC, kind) FROM (
                  SELECT kind, count(*) AS uses FROM summarised, jsonb_array_elements(new_kinds) kind
                  GROUP BY kind ORDER BY uses DESC, kind LIMIT ${MAX_KINDS.perGame}
                ) commonest) AS "newKinds"
        FROM written`,
  );
}

/** Those of players who have been merged or erased. */
async function emptySummaries(db: Db, batch: SummaryBatch): Promise<void> {
  await query(
    db,
    sql`UPDATE player_summaries s
        SET version = ${batch.version}, start_day = NULL, start_is_uncertain = false, first_log_was_full = false,
            preferred_mode = NULL, active_days = '{}', activity = '', sessions = '', payments = NULL
        WHERE ${inBatch(sql`s`, batch)} AND NOT EXISTS (SELECT FROM players p WHERE p.player_id = s.player_id AND ${inBatch(sql`p`, batch)})`,
  );
}

/** Every step groups and joins by player, and none is a CTE, so that Citus runs all of it on the workers. */
function summaries(batch: SummaryBatch): Sql {
  const { game } = batch;
  return sql`
    SELECT player_id, ordinal, least(${localDay(sql`installed_at`, game.timezone)}, active_days[1]) AS start_day,
           installed_at IS NULL AND coalesce(sighting_day = active_days[1], false) AS start_is_uncertain,
           sighting_day IS NOT NULL AS first_log_was_full,
           CASE WHEN modes IS NOT NULL THEN (
             SELECT mode FROM unnest(modes, battles) AS played (mode, battles) GROUP BY mode ORDER BY sum(played.battles) DESC, mode LIMIT 1
           ) END AS preferred_mode,
           coalesce(active_days, '{}') AS active_days, coalesce(activity, '') AS activity,
           coalesce(${sessionsIn(sql`reaches`, game)}, '') AS sessions, ${paymentsIn(sql`payments`, game)} AS payments, new_kinds
    FROM (
      -- DISTINCT changes no row. Without it, Citus would fetch the raw rows of the joins below.
      SELECT DISTINCT player_id, installed_at, ordinal FROM players p
      LEFT JOIN (SELECT player_id, ordinal FROM player_summaries s WHERE ${inBatch(sql`s`, batch)}) old USING (player_id)
      WHERE ${inBatch(sql`p`, batch)}
    ) p
    LEFT JOIN (${histories(batch)}) histories USING (player_id)
    LEFT JOIN (${firstSightings(batch)}) first_sightings USING (player_id)`;
}

function histories(batch: SummaryBatch): Sql {
  const isBattle = sql`event = 'battle' AND mode <> ''`;
  return sql`
    SELECT player_id, array_agg(DISTINCT day ORDER BY day) AS active_days,
           string_agg(${entryBytes(KIND_ID, sql`actions`)}, '' ORDER BY day, ${KIND_ID}, actions) AS activity,
           range_agg(reaches) AS reaches,
           jsonb_agg(jsonb_build_array(day - DATE '1970-01-01', payments)) FILTER (WHERE payments IS NOT NULL) AS payments,
           array_agg(mode) FILTER (WHERE ${isBattle}) AS modes, array_agg(actions) FILTER (WHERE ${isBattle}) AS battles,
           jsonb_agg(ARRAY[event, mode, format]) FILTER (WHERE ${KIND_ID} IS NULL) AS new_kinds
    FROM (${entries(batch)}) entries
    ${joinKinds(batch.game.id)}
    GROUP BY player_id`;
}

/** A row for each player, day and kind of activity. */
function entries(batch: SummaryBatch): Sql {
  const { timezone, revenue, firstKeptDay } = batch.game;
  const ofRawRows = sql`
    SELECT player_id, ${localDay(sql`occurred_at`, timezone)} AS day, ${KIND_COLUMNS}, count(*)::integer AS actions,
           range_agg(${REACH}) AS reaches, ${revenue ? sql`jsonb_agg(properties) FILTER (WHERE name = ${revenue.event})` : sql`NULL::jsonb`} AS payments
    FROM activity WHERE ${inBatch(sql`activity`, batch)} GROUP BY 1, 2, 3, 4, 5`;
  if (firstKeptDay === null) return ofRawRows;
  return sql`
    SELECT player_id, day, event, mode, format, sum(actions)::integer AS actions, range_agg(reaches) AS reaches,
           jsonb_path_query_array(jsonb_agg(payments) FILTER (WHERE payments IS NOT NULL), 'strict $[*][*]') AS payments
    FROM (
      ${ofRawRows} UNION ALL
      SELECT player_id, day, ${KIND_COLUMNS}, actions, reaches, payments FROM ${EXPIRED_ENTRIES} WHERE ${inBatch(sql`x`, batch)}
    ) parts
    GROUP BY 1, 2, 3, 4, 5`;
}

/** A battle that came without its log is taken to be from a full one if the player has as many. */
function firstSightings(batch: SummaryBatch): Sql {
  return sql`
    SELECT player_id, ${localDay(sql`min(played_at)`, batch.game.timezone)} AS sighting_day
    FROM (
      SELECT player_id, played_at, match_id, in_full_log, 1 AS battles FROM battles WHERE ${inBatch(sql`battles`, batch)}
      UNION ALL
      SELECT player_id, lower(reaches), '', in_full_log, battles FROM expired_days x WHERE ${inBatch(sql`x`, batch)} AND battles > 0
    ) played
    GROUP BY player_id
    HAVING coalesce((array_agg(in_full_log ORDER BY played_at, match_id))[1], sum(battles) >= ${FULL_LOG_LENGTH})`;
}
