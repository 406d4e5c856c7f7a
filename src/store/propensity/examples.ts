import sql, { type Sql } from 'sql-template-tag';
import { MS_PER_DAY } from '../../analytics/calendar.js';
import type { Game } from '../../entities/game.js';
import { InputError } from '../../errors.js';
import { query, queryOne, type Db } from '../database.js';
import { elapsedDays, localDay } from '../days.js';
import { haveExpired } from '../expiry/refusal.js';
import { OWN_ACTIVITY, startOf } from '../player-start.js';

/** What a propensity model predicts. Every day here is 24 hours. */
export interface Question {
  /** Null predicts churn: no activity at all. */
  event: string | null;
  horizonDays: number;
  /** If set, each player's cut-off is this long after their start. */
  firstDays: number | null;
  /** How far back from a cut-off features look. A player with no activity in that time is not asked about. */
  historyDays: number;
}

/** A player at a cut-off, in milliseconds. Features may know only what came before it. */
export interface Example {
  playerId: string;
  cutOff: number;
}

export interface LabelledExample extends Example {
  outcome: 0 | 1;
}

export interface Selection {
  /** Every player's cut-off, or with `firstDays`, the latest that theirs may be. */
  at: Date;
  /** A test of `player_summaries s`. */
  which: Sql;
}

/** Summaries say only roughly who was active. Those who turn out to have no events get no features, and drop out there. */
function candidates(game: Game, { firstDays, historyDays }: Question, { at, which }: Selection): Sql {
  const dayAt = (instant: Sql): Sql => localDay(instant, game.timezone);
  const [firstDay, lastDay] = [
    dayAt(sql`(${at}::timestamptz - ${elapsedDays(historyDays)})`),
    dayAt(sql`${at}::timestamptz`),
  ];
  const wasActive =
    firstDays === null
      ? sql`EXISTS (SELECT FROM unnest(active_days) day WHERE day BETWEEN ${firstDay} AND ${lastDay})`
      : sql`true`;
  return sql`player_summaries s WHERE s.game_id = ${game.id} AND ${which} AND active_days[1] <= ${lastDay} AND ${wasActive}`;
}

export async function countCandidates(db: Db, game: Game, question: Question, at: Date): Promise<number> {
  return (
    await queryOne<{ count: number }>(
      db,
      sql`SELECT count(*) FROM ${candidates(game, question, { at, which: sql`true` })}`,
    )
  ).count;
}

function population(game: Game, question: Question, selection: Selection): Sql {
  const { firstDays } = question;
  const [theirs, instant] = [candidates(game, question, selection), sql`${selection.at}::timestamptz`];
  const earliest = sql`${earliestCutOff(game, question) ?? '-infinity'}::timestamptz`;
  if (firstDays === null)
    return sql`(SELECT game_id, player_id, ${instant} AS cut_off FROM ${theirs} AND ${instant} >= ${earliest}) s`;
  return sql`(
    SELECT * FROM (
      SELECT game_id, player_id, started_at + ${elapsedDays(firstDays)} AS cut_off FROM (SELECT game_id, player_id FROM ${theirs}) s, ${startOf()}
    ) started
    WHERE cut_off <= ${instant} AND cut_off >= ${earliest}
  ) s`;
}

/** The history before any earlier one has partly expired. */
export function earliestCutOff({ expiredBefore }: Game, { historyDays }: Question): Date | null {
  return expiredBefore && new Date(expiredBefore.getTime() + historyDays * MS_PER_DAY);
}

export function checkCutOff(game: Game, question: Question, cutOff: number): void {
  if (cutOff < (earliestCutOff(game, question)?.getTime() ?? -Infinity))
    throw new InputError(
      `${haveExpired(game)}, and the model's ${question.historyDays} days of history need them. Keep events for longer.`,
    );
}

const EXAMPLE = sql`player_id AS "playerId", (date_part('epoch', cut_off) * 1000)::bigint AS "cutOff"`;

export function readExamples(
  db: Db,
  game: Game,
  question: Question,
  selection: Selection,
): Promise<Example[]> {
  return query<Example>(
    db,
    sql`SELECT ${EXAMPLE} FROM ${population(game, question, selection)} ORDER BY player_id`,
  );
}

/** Of players who were active before their cut-off. The caller sees to it that each horizon is over. */
export function readLabelledExamples(
  db: Db,
  game: Game,
  question: Question,
  selection: Selection,
): Promise<LabelledExample[]> {
  const { event, horizonDays, historyDays } = question;
  const inHorizon = sql`occurred_at >= cut_off AND occurred_at < cut_off + ${elapsedDays(horizonDays)}`;
  const outcome =
    event === null ? sql`NOT bool_or(${inHorizon})` : sql`bool_or(${inHorizon} AND name = ${event})`;
  return query<LabelledExample>(
    db,
    sql`SELECT ${EXAMPLE}, outcome::integer FROM ${population(game, question, selection)}, LATERAL (
          SELECT ${outcome} AS outcome, bool_or(${inHistory(sql`cut_off`, historyDays)}) AS was_active FROM ${OWN_ACTIVITY}
        ) seen
        WHERE was_active ORDER BY player_id`,
  );
}

/** A start is exactly `historyDays` before its cut-off, and counts. The cut-off itself doesn't. */
export function inHistory(cutOff: Sql, historyDays: number): Sql {
  return sql`occurred_at >= ${cutOff} - ${elapsedDays(historyDays)} AND occurred_at < ${cutOff}`;
}

/** About one player in `every`: always the same ones. */
export function oneIn(every: number): Sql {
  return sql`hashtext(s.player_id) % ${Math.max(1, Math.ceil(every))} = 0`;
}

/** The players from one id up to another, or to the end. */
export function idsFrom(from: string, to: string | null): Sql {
  return sql`s.player_id >= ${from} AND ${to === null ? sql`true` : sql`s.player_id < ${to}`}`;
}

export function idsAmong(playerIds: string[]): Sql {
  return sql`s.player_id = ANY(${playerIds})`;
}

/** The game's first activity, and its last that is not in the future. Null without any. */
export async function activitySpan(db: Db, gameId: number): Promise<{ first: Date; last: Date } | null> {
  const edge = (aggregate: Sql): Sql[] => [
    sql`(SELECT ${aggregate}(occurred_at) FROM events WHERE game_id = ${gameId} AND occurred_at <= now())`,
    sql`(SELECT ${aggregate}(played_at) FROM battles WHERE game_id = ${gameId} AND played_at <= now())`,
  ];
  const [first, last] = [edge(sql`min`), edge(sql`max`)];
  const span = await queryOne<{ first: Date | null; last: Date }>(
    db,
    sql`SELECT least(${first[0]}, ${first[1]}) AS first, greatest(${last[0]}, ${last[1]}) AS last`,
  );
  return span.first && { first: span.first, last: span.last };
}

/** The game's last midnight at or before an instant. */
export async function midnightBefore(db: Db, { timezone }: Game, instant: number): Promise<Date> {
  return (
    await queryOne<{ midnight: Date }>(
      db,
      sql`SELECT date_trunc('day', ${new Date(instant)}::timestamptz, ${timezone}::text) AS midnight`,
    )
  ).midnight;
}
