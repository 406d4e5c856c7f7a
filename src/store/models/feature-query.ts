import sql, { empty, join, raw, type Sql } from 'sql-template-tag';
import { BATTLE_FORMATS } from '../../entities/battle.js';
import type { FeatureDefinition } from '../../entities/feature.js';
import type { Game } from '../../entities/game.js';
import { queryOne, type Db } from '../database.js';
import { localDay } from '../days.js';
import { EXPIRED_ENTRIES } from '../expiry/expired-days.js';
import { addendIn } from '../jsonb-values.js';
import { playTotalRows } from '../summaries/play-totals.js';

/** A player's value of each feature, in the order of the definitions. A missing value is null. */
export type Vector = (number | null)[];

/**
 * A relation `a` of all events and battles, including those of expired days. `actions` is how many a row stands for: 1 for a
 * raw row, and a count for an expired day's.
 */
export function allActivity({ timezone }: Game): Sql {
  return sql`(
    SELECT game_id, player_id, ${localDay(sql`occurred_at`, timezone)} AS day, name = 'battle' AS is_battle, mode, format,
           1 AS actions, (won IS TRUE)::integer AS wins, (won IS FALSE)::integer AS losses
    FROM activity
    UNION ALL
    SELECT game_id, player_id, day, name = 'battle', mode, format, actions, actions * (won IS TRUE)::integer, actions * (won IS FALSE)::integer
    FROM ${EXPIRED_ENTRIES}
  ) a`;
}

/** The most days that any of the features counts from a player's start, or 0 if none has such a limit. */
export function maxFirstDays(features: readonly FeatureDefinition[]): number {
  return Math.max(0, ...features.map(({ firstDays }) => firstDays ?? 0));
}

/**
 * Selects `player_id` and the feature `vector` of the players who meet `condition`, on `players p` and `player_summaries s`.
 * Lifetime features come from the summaries, but features of a player's first days need raw rows. To avoid reading those,
 * `known` may select one row whose `features` is an earlier vector in which they still hold, or NULL.
 */
export function featureQuery(
  game: Game,
  features: readonly FeatureDefinition[],
  condition: Sql,
  known?: Sql,
): Sql {
  const aggregates: Sql[] = [];
  const values = features.map((feature, index) => {
    if (feature.kind === 'PROPERTY') return addendIn(sql`p.properties -> ${feature.argument ?? ''}::text`);
    const value =
      feature.kind === 'ACTIVE_DAYS' ? activeDays(feature) : raw(`behaviour.f${aggregates.length}`);
    if (feature.kind !== 'ACTIVE_DAYS')
      aggregates.push(sql`${featureAggregate(feature)} AS ${raw(`f${aggregates.length}`)}`);
    if (feature.firstDays === null) return value;
    const ifKnown = known
      ? sql`WHEN known.features IS NOT NULL THEN known.features[${index + 1}::integer]`
      : empty;
    // A player who hasn't started has no first days.
    return sql`CASE ${ifKnown} WHEN s.start_day IS NOT NULL THEN ${value} END`;
  });
  return sql`
    SELECT p.player_id, ARRAY[${join(values)}]::double precision[] AS vector
    FROM players p JOIN player_summaries s USING (game_id, player_id) ${known ? sql`CROSS JOIN LATERAL (${known}) known` : empty}
    ${aggregates.length > 0 ? joinBehaviour(game, join(aggregates), { needsDays: maxFirstDays(features) > 0, known }) : empty}
    WHERE p.game_id = ${game.id} AND ${condition}`;
}

/**
 * Builds the join of `behaviour`, one row of `aggregates` over the player's activity. It reads raw rows if `needsDays`, and
 * otherwise the summary's lifetime totals. On Citus it stays on the workers only while no outer join comes before it.
 */
function joinBehaviour(
  game: Game,
  aggregates: Sql,
  { needsDays, known }: { needsDays: boolean; known?: Sql },
): Sql {
  const rawRows = sql`${allActivity(game)} WHERE a.game_id = p.game_id AND a.player_id = p.player_id`;
  if (needsDays)
    return sql`CROSS JOIN LATERAL (SELECT ${aggregates} FROM ${rawRows} ${known ? sql`AND known.features IS NULL` : empty}) behaviour`;
  // A summary written by the first release has no `play_totals`, so `older` computes them from raw rows.
  return sql`
    CROSS JOIN LATERAL (
      SELECT jsonb_agg(jsonb_build_array(is_battle, mode, format, actions, wins, losses)) AS play_totals FROM ${rawRows} AND s.play_totals IS NULL
    ) older
    CROSS JOIN LATERAL (SELECT ${aggregates} FROM (${playTotalRows(sql`coalesce(s.play_totals, older.play_totals)`)}) a) behaviour`;
}

/** Runs `featureQuery`, and returns the players' ids and their vectors as parallel arrays, sorted by id. */
export function computeFeatures(
  db: Db,
  game: Game,
  features: readonly FeatureDefinition[],
  condition: Sql,
  known?: Sql,
): Promise<{ playerIds: string[]; vectors: Vector[] }> {
  return queryOne(
    db,
    sql`SELECT coalesce(json_agg(player_id ORDER BY player_id), '[]') AS "playerIds", coalesce(json_agg(vector ORDER BY player_id), '[]') AS vectors
        FROM (${featureQuery(game, features, condition, known)}) computed`,
  );
}

/** The condition that the player with the summary `s` started on or before a day. Everyone meets it if the day is null. */
export function hasStartedBy(day: string | null): Sql {
  return day === null ? sql`true` : sql`s.start_day <= ${day}::date`;
}

function activeDays({ firstDays }: FeatureDefinition): Sql {
  if (firstDays === null) return sql`cardinality(s.active_days)`;
  return sql`(SELECT count(*) FROM unnest(s.active_days) day WHERE day < s.start_day + ${firstDays}::integer)`;
}

/**
 * The SQL aggregate over activity `a` that computes a mode share, format share, win rate or battle count. A share is a
 * fraction of the activity that has any mode (or format), and is NULL for a player without such activity.
 */
function featureAggregate({ kind, argument, firstDays }: FeatureDefinition): Sql {
  const inWindow = firstDays === null ? sql`true` : sql`a.day < s.start_day + ${firstDays}::integer`;
  const fractionOf = (test: Sql, among: Sql): Sql =>
    sql`sum((${test})::integer * actions) FILTER (WHERE ${among} AND ${inWindow})::double precision / sum(actions) FILTER (WHERE ${among} AND ${inWindow})`;
  if (kind === 'MODE_SHARE') return fractionOf(sql`a.mode = ${argument}`, sql`a.mode <> ''`);
  if (kind === 'FORMAT_SHARE')
    return fractionOf(sql`a.format = ${argument}`, sql`a.format = ANY(${BATTLE_FORMATS})`);
  const ofBattles = (count: Sql): Sql => sql`sum(${count}) FILTER (WHERE a.is_battle AND ${inWindow})`;
  if (kind === 'WIN_RATE')
    return sql`${ofBattles(sql`wins`)}::double precision / nullif(${ofBattles(sql`wins + losses`)}, 0)`;
  return sql`coalesce(${ofBattles(sql`actions`)}, 0)`;
}
