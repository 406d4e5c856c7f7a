import sql, { type Sql } from 'sql-template-tag';
import type { Game } from '../../entities/game.js';
import { GameSummary, type ActivityKind } from '../../entities/summaries.js';
import { columnsOf, query, queryOne, type Db } from '../database.js';
import { localDay } from '../days.js';

/** The state of a game's materialized tables, with the facts about its range of days that reports need. */
export interface SummaryState extends GameSummary {
  /** Today's date in the game's time zone, by the database's clock. */
  today: string;
  /** Every start and activity is from `firstDay` to `lastDay`. Both are null for a game without either. */
  firstDay: string | null;
  lastDay: string | null;
  /** How many gaps in the polling of battle logs are long enough to hide a day of play. */
  longGaps: number;
}

/** Builds the query that selects a game's `SummaryState`. */
export function summaryStateQuery(db: Db, game: Game): Sql {
  return sql`
    SELECT ${columnsOf(db, GameSummary, 's')}, ${localDay(sql`now()`, game.timezone)} AS today,
           (SELECT min(cohort_day) FROM cohort_sizes WHERE game_id = s.game_id) AS "firstDay",
           greatest(last_active_day, (SELECT max(cohort_day) FROM cohort_sizes WHERE game_id = s.game_id)) AS "lastDay",
           (SELECT count(*) FROM poll_gaps WHERE game_id = s.game_id AND ends_at - starts_at > interval '24 hours') AS "longGaps"
    FROM game_summaries s WHERE game_id = ${game.id}`;
}

export function readSummaryState(db: Db, game: Game): Promise<SummaryState> {
  return queryOne<SummaryState>(db, summaryStateQuery(db, game));
}

/** Reads the game's last complete day, which is a report's default `through`. Without any activity it is yesterday. */
export async function readLastCompleteDay(db: Db, game: Game): Promise<string> {
  const statement = sql`SELECT least(last_active_day, ${localDay(sql`now()`, game.timezone)}) - 1 AS day
                        FROM game_summaries WHERE game_id = ${game.id}`;
  return (await queryOne<{ day: string }>(db, statement)).day;
}

/** Reads a game's activity kinds: the combinations of event name, mode and format that player summaries count by. */
export function readActivityKinds(db: Db, gameId: number): Promise<Omit<ActivityKind, 'gameId'>[]> {
  return query(db, sql`SELECT id, event, mode, format FROM activity_kinds WHERE game_id = ${gameId}`);
}

/**
 * Locks and returns the game's row of `game_summaries`. Until the transaction ends, no other can refresh the game or
 * change which versions of its models are served.
 */
export function lockSummaries(db: Db, gameId: number): Promise<GameSummary> {
  return queryOne<GameSummary>(
    db,
    sql`SELECT ${columnsOf(db, GameSummary, 's')} FROM game_summaries s WHERE game_id = ${gameId} FOR UPDATE`,
  );
}
