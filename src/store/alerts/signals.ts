import sql, { type Sql } from 'sql-template-tag';
import type { ScoreQuality } from '../../analytics/propensity/quality.js';
import type { Game } from '../../entities/game.js';
import type { Model } from '../../entities/model.js';
import { query, queryOne, type Db } from '../database.js';

/* What alerts read that no report gives. Each statement finds its rows by an index, so it is cheap to repeat each minute. */

export interface DayReadiness {
  /** The latest day that ended at least the delay ago. */
  day: string;
  /** Whether a refresh has begun and finished since then, and since any import, so that the summaries hold all of that day. */
  isRefreshed: boolean;
  /** The day of the game's first player, or null if it has none. */
  firstDay: string | null;
}

/** Builds the date, in the time zone of the game `g`, that it was some hours before an instant. */
function delayedDay(instant: Sql, hours: Sql): Sql {
  return sql`((${instant} - make_interval(hours => ${hours})) AT TIME ZONE g.timezone)::date`;
}

/**
 * An import stores its rows in order of player, so until it has ended and been refreshed, each of its days lacks some players.
 * One that was abandoned never ends, and so the wait is limited.
 */
const AWAITS_IMPORT = sql`EXISTS (
  SELECT FROM imports WHERE game_id = g.id AND coalesce(finished_at, undone_at, started_at + interval '1 hour') > refreshed_at
)`;

function isRefreshed(hours: Sql): Sql {
  return sql`coalesce(${delayedDay(sql`refreshed_at`, hours)} >= ${delayedDay(sql`now()`, hours)} AND NOT ${AWAITS_IMPORT}, false)`;
}

export function readDayReadiness(db: Db, game: Game, delayHours: number): Promise<DayReadiness> {
  const hours = sql`${delayHours}`;
  return queryOne(
    db,
    sql`SELECT ${delayedDay(sql`now()`, hours)} - 1 AS day, ${isRefreshed(hours)} AS "isRefreshed",
               (SELECT min(cohort_day) FROM cohort_sizes WHERE game_id = g.id) AS "firstDay"
        FROM games g JOIN game_summaries ON game_id = g.id WHERE g.id = ${game.id}`,
  );
}

/**
 * Lists the games in which a metric alert is waiting for a refresh. Otherwise only changes prompt one, and a game that
 * has gone quiet would never have its empty day evaluated.
 */
export async function gamesAwaitingRefresh(db: Db): Promise<number[]> {
  const rows = await query<{ id: number }>(
    db,
    sql`SELECT DISTINCT g.id FROM alerts a JOIN games g ON g.id = a.game_id JOIN game_summaries USING (game_id)
        WHERE NOT is_paused AND rule->'metric' IS NOT NULL AND NOT ${isRefreshed(sql`(rule->'metric'->>'delayHours')::integer`)}`,
  );
  return rows.map((row) => row.id);
}

/**
 * Returns the whole minutes since the latest event of a name or, without a name, since the latest event or battle. Times in
 * the future are ignored. Null if there is no such row.
 */
export async function minutesOfSilence(db: Db, gameId: number, event: string | null): Promise<number | null> {
  const events = sql`SELECT max(occurred_at) FROM events WHERE game_id = ${gameId} AND occurred_at <= now()`;
  const latest =
    event === null
      ? sql`greatest((${events}), (SELECT max(played_at) FROM battles WHERE game_id = ${gameId} AND played_at <= now()))`
      : sql`(${events} AND name = ${event})`;
  const statement = sql`SELECT floor(date_part('epoch', now() - ${latest}) / 60) AS minutes`;
  return (await queryOne<{ minutes: number | null }>(db, statement)).minutes;
}

export interface FailedJob {
  name: string;
  /** The name of the model that the job is for, or an empty string. */
  model: string;
  error: string;
}

/** Lists the kinds of job that have failed since a time and have not succeeded after that, each with its latest error. */
export function listFailedJobs(db: Db, gameId: number, since: Date): Promise<FailedJob[]> {
  return query(
    db,
    sql`WITH failed AS (
          SELECT DISTINCT ON (1, 2) name, coalesce(parameters->>'name', '') AS model, error, position FROM jobs
          WHERE game_id = ${gameId} AND status = 'FAILED' AND finished_at >= ${since} AND parent_id IS NULL
          ORDER BY 1, 2, position DESC
        )
        SELECT name, model, error FROM failed
        WHERE NOT EXISTS (
          SELECT FROM jobs later
          WHERE game_id = ${gameId} AND later.position > failed.position AND status = 'SUCCEEDED'
            AND later.name = failed.name AND coalesce(parameters->>'name', '') = failed.model
        )
        ORDER BY 1, 2`,
  );
}

/** Returns how a version's latest evaluated scoring of at least `minPlayers` turned out, or undefined if it has none. */
export async function latestScoreQuality(
  db: Db,
  model: Model,
  minPlayers: number,
): Promise<ScoreQuality | undefined> {
  const [set] = await query<{ outcome: ScoreQuality }>(
    db,
    sql`SELECT outcome FROM score_sets
        WHERE game_id = ${model.gameId} AND model_id = ${model.id} AND outcome->>'auc' IS NOT NULL
          AND (outcome->>'players')::integer >= ${minPlayers}
        ORDER BY as_of DESC, id DESC LIMIT 1`,
  );
  return set?.outcome;
}
