import sql, { type Sql } from 'sql-template-tag';
import { BATTLE_FORMATS, FULL_LOG_LENGTH } from '../../entities/battle.js';
import type { Game } from '../../entities/game.js';
import { localDay } from '../conditions.js';
import { query, queryOne, type Db } from '../database.js';
import { entryBytes } from './activity-source.js';
import { paymentsOfTimeline } from './payment-source.js';
import { sessionsOfTimeline } from './session-source.js';

/** A mode is a name. Cutting one that isn't keeps it within what an index entry can hold. */
const MAX_MODE_LENGTH = 200;

/** What `activity_kinds` knows an activity by. */
export const KIND_COLUMNS = sql`
  name AS event, coalesce(left(mode, ${MAX_MODE_LENGTH}), '') AS mode,
  CASE WHEN format = ANY(${BATTLE_FORMATS}) THEN format ELSE '' END AS format`;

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
    if (written.newKinds === null) return nextOrdinal;
    await query(
      db,
      sql`INSERT INTO activity_kinds (game_id, event, mode, format)
          SELECT ${batch.game.id}, kind ->> 0, kind ->> 1, kind ->> 2 FROM jsonb_array_elements(${JSON.stringify(written.newKinds)}) kind`,
    );
  }
}

function writeSummaries(
  db: Db,
  batch: SummaryBatch,
): Promise<{ nextOrdinal: number | null; newKinds: string[][] | null }> {
  const { game, version, nextOrdinal } = batch;
  const installDay = localDay(sql`p.installed_at`, game.timezone);
  return queryOne(
    db,
    sql`WITH timeline AS MATERIALIZED (
          SELECT player_id, occurred_at, ${localDay(sql`occurred_at`, game.timezone)} AS day, ${KIND_COLUMNS},
                 CASE WHEN name = ${game.revenue?.event} THEN properties END AS payment
          FROM activity WHERE ${inBatch(sql`activity`, batch)}
        ),
        counted AS (
          SELECT player_id, day, event, mode, format, count(*)::integer AS actions
          FROM timeline GROUP BY 1, 2, 3, 4, 5
        ),
        sessions AS (${sessionsOfTimeline(game)}),
        payments AS (${paymentsOfTimeline(game)}),
        entries AS (
          SELECT counted.*, kinds.id AS kind
          FROM counted
          LEFT JOIN (SELECT * FROM activity_kinds WHERE game_id = ${game.id}) kinds USING (event, mode, format)
        ),
        histories AS (
          SELECT player_id, min(day) AS first_day, array_agg(DISTINCT day ORDER BY day) AS active_days,
                 string_agg(
                   ${entryBytes(sql`kind`, sql`actions`)}, ''
                   ORDER BY day, kind
                 ) AS activity
          FROM entries GROUP BY player_id
        ),
        preferences AS (
          SELECT DISTINCT ON (player_id) player_id, mode AS preferred_mode
          FROM entries WHERE event = 'battle' AND mode <> ''
          GROUP BY player_id, mode
          ORDER BY player_id, sum(actions) DESC, mode
        ),
        -- A battle that came without its log is taken to be from a full one if the player has as many.
        first_sightings AS (
          SELECT player_id, ${localDay(sql`min(played_at)`, game.timezone)} AS sighting_day
          FROM battles WHERE ${inBatch(sql`battles`, batch)}
          GROUP BY player_id
          HAVING coalesce((array_agg(in_full_log ORDER BY played_at, match_id))[1], count(*) >= ${FULL_LOG_LENGTH})
        ),
        written AS (
          INSERT INTO player_summaries
            (game_id, player_id, ordinal, version, start_day, start_is_uncertain, first_log_was_full,
             preferred_mode, active_days, activity, sessions, payments)
          SELECT p.game_id, p.player_id,
                 coalesce(old.ordinal, ${nextOrdinal}::integer - 1 + count(*) FILTER (WHERE old.ordinal IS NULL) OVER (ORDER BY p.player_id)),
                 ${version}, least(${installDay}, first_day),
                 p.installed_at IS NULL AND coalesce(sighting_day = first_day, false), sighting_day IS NOT NULL,
                 preferred_mode, coalesce(active_days, '{}'), coalesce(activity, ''), coalesce(sessions, ''), payments
          FROM players p
          LEFT JOIN (SELECT player_id, ordinal FROM player_summaries s WHERE ${inBatch(sql`s`, batch)}) old USING (player_id)
          LEFT JOIN histories USING (player_id)
          LEFT JOIN sessions USING (player_id)
          LEFT JOIN payments USING (player_id)
          LEFT JOIN preferences USING (player_id)
          LEFT JOIN first_sightings USING (player_id)
          WHERE ${inBatch(sql`p`, batch)}
          ON CONFLICT (game_id, player_id) DO UPDATE
          SET version = excluded.version, start_day = excluded.start_day,
              start_is_uncertain = excluded.start_is_uncertain, first_log_was_full = excluded.first_log_was_full,
              preferred_mode = excluded.preferred_mode, active_days = excluded.active_days, activity = excluded.activity,
              sessions = excluded.sessions, payments = excluded.payments
          RETURNING ordinal
        ),
        emptied AS (
          UPDATE player_summaries s
          SET version = ${version}, start_day = NULL, start_is_uncertain = false, first_log_was_full = false,
              preferred_mode = NULL, active_days = '{}', activity = '', sessions = '', payments = NULL
          WHERE s.game_id = ${game.id} AND s.player_id = ANY(ARRAY(
            SELECT unnest(${batch.playerIds}::text[]) EXCEPT SELECT player_id FROM players p WHERE ${inBatch(sql`p`, batch)}
          ))
        )
        SELECT (SELECT max(ordinal) + 1 FROM written) AS "nextOrdinal",
               (SELECT json_agg(DISTINCT ARRAY[event, mode, format]) FROM entries WHERE kind IS NULL) AS "newKinds"`,
  );
}
