import sql, { type Sql } from 'sql-template-tag';
import { MS_PER_DAY } from '../../analytics/calendar.js';
import type { Condition, PlayerFilter } from '../../entities/condition.js';
import type { Game } from '../../entities/game.js';
import { InputError } from '../../errors.js';
import { compileConditions } from '../conditions.js';
import { query, queryOne, type Db } from '../database.js';
import { elapsedDays, localDay } from '../days.js';
import { eventFields } from '../events/fields.js';
import { expiredMessage } from '../expiry/require-raw-rows.js';
import { PLAYER_ACTIVITY, playerStartTime } from '../player-start.js';

/**
 * What a propensity model predicts: whether a player logs `event` within `horizonDays` of a cut-off, the instant at which
 * the prediction is made. Every day here is 24 hours.
 */
export interface PredictionTarget {
  /** The event to predict. Null predicts churn, which is no activity at all. */
  event: string | null;
  /** If set, only an `event` that meets all of these counts. */
  eventConditions?: Condition[];
  /** If set, the model is only for the players who matched this at their cut-off. */
  where?: PlayerFilter;
  horizonDays: number;
  /** If set, each player's cut-off is this many days after their install or first activity. Otherwise all share one. */
  firstDays: number | null;
  /** How far back from a cut-off features look. A player with no activity in that time gets no prediction. */
  historyDays: number;
}

/** A player at a cut-off. Features may use only what came before the cut-off. */
export interface Example {
  playerId: string;
  /** In milliseconds since 1970. */
  cutOff: number;
}

export interface LabelledExample extends Example {
  /** 1 if the player did what is predicted (logged the event, or churned) within the horizon. */
  outcome: 0 | 1;
}

/** Which players to make examples of, and at what time. */
export interface ExampleSelection {
  /** Every player's cut-off, or with `firstDays`, the latest that theirs may be. */
  at: Date;
  /** An SQL condition on `player_summaries s`, such as `sampleOneIn` gives. */
  playerCondition: Sql;
}

/**
 * SQL to follow `FROM`: the summaries of the players who may have been active in the `historyDays` before their cut-off.
 * It selects too many, since summaries know only whole days, and with `firstDays` it asks only for some activity by `at`.
 * Reading their events later drops the players who have none in those days.
 */
function candidates(
  game: Game,
  { firstDays, historyDays }: PredictionTarget,
  { at, playerCondition }: ExampleSelection,
): Sql {
  const dayAt = (instant: Sql): Sql => localDay(instant, game.timezone);
  const [firstDay, lastDay] = [
    dayAt(sql`(${at}::timestamptz - ${elapsedDays(historyDays)})`),
    dayAt(sql`${at}::timestamptz`),
  ];
  const wasActive =
    firstDays === null
      ? sql`EXISTS (SELECT FROM unnest(active_days) day WHERE day BETWEEN ${firstDay} AND ${lastDay})`
      : sql`true`;
  return sql`player_summaries s WHERE s.game_id = ${game.id} AND ${playerCondition} AND active_days[1] <= ${lastDay} AND ${wasActive}`;
}

/** Counts the players who may give an example at the time `at`. It is an upper bound, taken from their summaries. */
export async function countCandidates(
  db: Db,
  game: Game,
  question: PredictionTarget,
  at: Date,
): Promise<number> {
  return (
    await queryOne<{ count: number }>(
      db,
      sql`SELECT count(*) FROM ${candidates(game, question, { at, playerCondition: sql`true` })}`,
    )
  ).count;
}

/** A relation `s` of the candidates' `game_id`, `player_id` and `cut_off`. It omits those with partly expired history. */
function candidatesWithCutOffs(game: Game, question: PredictionTarget, selection: ExampleSelection): Sql {
  const { firstDays } = question;
  const [candidateRows, instant] = [candidates(game, question, selection), sql`${selection.at}::timestamptz`];
  const earliest = sql`${earliestCutOff(game, question) ?? '-infinity'}::timestamptz`;
  if (firstDays === null)
    return sql`(SELECT game_id, player_id, ${instant} AS cut_off FROM ${candidateRows} AND ${instant} >= ${earliest}) s`;
  return sql`(
    SELECT * FROM (
      SELECT game_id, player_id, started_at + ${elapsedDays(firstDays)} AS cut_off FROM (SELECT game_id, player_id FROM ${candidateRows}) s, ${playerStartTime()}
    ) started
    WHERE cut_off <= ${instant} AND cut_off >= ${earliest}
  ) s`;
}

/** Returns the earliest cut-off for which no event or battle of the history has expired. Null if nothing has expired. */
export function earliestCutOff({ expiredBefore }: Game, { historyDays }: PredictionTarget): Date | null {
  return expiredBefore && new Date(expiredBefore.getTime() + historyDays * MS_PER_DAY);
}

/** Throws if some of the history before a cut-off has expired. */
export function checkCutOff(game: Game, question: PredictionTarget, cutOff: number): void {
  if (cutOff < (earliestCutOff(game, question)?.getTime() ?? -Infinity))
    throw new InputError(
      `${expiredMessage(game)}, and the model's ${question.historyDays} days of history reach into that time. Raise the game's keepEventsDays, and try again once it has that many days.`,
    );
}

/** The select list of an `Example`. */
const EXAMPLE_COLUMNS = sql`player_id AS "playerId", (date_part('epoch', cut_off) * 1000)::bigint AS "cutOff"`;

/** Reads the selected players with their cut-offs, but no outcomes, for scoring. */
export function readExamples(
  db: Db,
  game: Game,
  question: PredictionTarget,
  selection: ExampleSelection,
): Promise<Example[]> {
  return query<Example>(
    db,
    sql`SELECT ${EXAMPLE_COLUMNS} FROM ${candidatesWithCutOffs(game, question, selection)} ORDER BY player_id`,
  );
}

/**
 * Reads examples with their outcomes, of the selected players who were active in the history before their cut-off. The
 * caller must make sure that each example's horizon is over.
 */
export function readLabelledExamples(
  db: Db,
  game: Game,
  question: PredictionTarget,
  selection: ExampleSelection,
): Promise<LabelledExample[]> {
  const { event, eventConditions, horizonDays, historyDays } = question;
  const inHorizon = sql`occurred_at >= cut_off AND occurred_at < cut_off + ${elapsedDays(horizonDays)}`;
  const outcome =
    event === null
      ? sql`NOT bool_or(${inHorizon})`
      : sql`bool_or(${inHorizon} AND name = ${event} AND (${compileConditions(eventFields(game), eventConditions)}) IS TRUE)`;
  return query<LabelledExample>(
    db,
    sql`SELECT ${EXAMPLE_COLUMNS}, outcome::integer FROM ${candidatesWithCutOffs(game, question, selection)}, LATERAL (
          SELECT ${outcome} AS outcome, bool_or(${inHistory(sql`cut_off`, historyDays)}) AS was_active FROM (SELECT * FROM ${PLAYER_ACTIVITY}) e
        ) seen
        WHERE was_active ORDER BY player_id`,
  );
}

/**
 * Builds a relation `example` of each example's `game_id`, `player_id`, `example_index` and `cut_off`. It selects from `players`, so that
 * Citus can look up each player's events on the node that has them. An erased player has no row.
 */
export function examplesTable(game: Game, examples: readonly Example[]): Sql {
  const indexesByPlayer = new Map<string, number[]>();
  examples.forEach(({ playerId }, index) =>
    indexesByPlayer.set(playerId, [...(indexesByPlayer.get(playerId) ?? []), index]),
  );
  return sql`(
    SELECT game_id, player_id, example_index, timestamptz 'epoch' + (${examples.map(({ cutOff }) => cutOff)}::bigint[])[example_index + 1] * interval '1 ms' AS cut_off
    FROM (
      SELECT game_id, player_id, jsonb_array_elements(${JSON.stringify(Object.fromEntries(indexesByPlayer))}::jsonb -> player_id)::integer AS example_index
      FROM players WHERE game_id = ${game.id} AND player_id = ANY(${[...indexesByPlayer.keys()]})
    ) indexed
  ) example`;
}

/**
 * The condition that an event is within `historyDays` before a cut-off. The cut-off itself is excluded. The first instant is
 * included, so that a player's first event counts when `historyDays` equals `firstDays`.
 */
export function inHistory(cutOff: Sql, historyDays: number): Sql {
  return sql`occurred_at >= ${cutOff} - ${elapsedDays(historyDays)} AND occurred_at < ${cutOff}`;
}

/** A condition on the table aliased `s` that keeps about 1 in `n` players. It hashes their ids, so it is repeatable. */
export function sampleOneIn(n: number): Sql {
  return sql`hashtext(s.player_id) % ${Math.max(1, Math.ceil(n))} = 0`;
}

/** The condition that the id of the player `s` is at least `from` and, unless `to` is null, less than `to`. */
export function idsInRange(from: string, to: string | null): Sql {
  return sql`s.player_id >= ${from} AND ${to === null ? sql`true` : sql`s.player_id < ${to}`}`;
}

export function idsAmong(playerIds: string[]): Sql {
  return sql`s.player_id = ANY(${playerIds})`;
}

/** Returns the times of the game's first and last activity, ignoring any in the future. Null if there is none. */
export async function activitySpan(db: Db, gameId: number): Promise<{ first: Date; last: Date } | null> {
  const extremeTimes = (aggregate: Sql): Sql[] => [
    sql`(SELECT ${aggregate}(occurred_at) FROM events WHERE game_id = ${gameId} AND occurred_at <= now())`,
    sql`(SELECT ${aggregate}(played_at) FROM battles WHERE game_id = ${gameId} AND played_at <= now())`,
  ];
  const [first, last] = [extremeTimes(sql`min`), extremeTimes(sql`max`)];
  const span = await queryOne<{ first: Date | null; last: Date }>(
    db,
    sql`SELECT least(${first[0]}, ${first[1]}) AS first, greatest(${last[0]}, ${last[1]}) AS last`,
  );
  return span.first && { first: span.first, last: span.last };
}

/** Returns the date of an instant in the game's time zone. */
export async function localDate(db: Db, { timezone }: Game, instant: Date): Promise<string> {
  return (
    await queryOne<{ day: string }>(
      db,
      sql`SELECT ${localDay(sql`${instant}::timestamptz`, timezone)} AS day`,
    )
  ).day;
}

/** Returns the last midnight in the game's time zone at or before an instant. */
export async function startOfLocalDay(db: Db, { timezone }: Game, instant: number): Promise<Date> {
  return (
    await queryOne<{ midnight: Date }>(
      db,
      sql`SELECT date_trunc('day', ${new Date(instant)}::timestamptz, ${timezone}::text) AS midnight`,
    )
  ).midnight;
}
