import sql, { empty, join, raw, type Sql } from 'sql-template-tag';
import { BATTLE_FORMATS } from '../../entities/battle.js';
import { isProperty } from '../../entities/built-in-fields.js';
import type { FeatureDefinition, ResolvedFeatures } from '../../entities/feature.js';
import type { Game } from '../../entities/game.js';
import { queryOne, type Db } from '../database.js';
import { localDay } from '../days.js';
import { every } from '../dialect.js';
import { EXPIRED_ENTRIES } from '../expiry/expired-days.js';
import { fieldValue } from '../fields.js';
import { addendIn } from '../jsonb-values.js';
import { playerFields } from '../player-fields.js';
import { PlayerTable } from '../player-sets/player-table.js';
import { POSTGRES_SCHEMA } from '../reads/postgres.js';
import { playTotalRows } from '../summaries/play-totals.js';
import {
  activeDaysOf,
  eventFeatureValue,
  isEventFeature,
  joinEventCounts,
  needsExpiredRows,
} from './event-features.js';
import { resolveFeatures } from './resolve-features.js';

/** A player's value of each feature, in the order of the definitions. A missing value is null. */
export type Vector = (number | null)[];

/**
 * A relation `a` of all events and battles, including those of expired days. `actions` is how many a row stands for: 1 for a
 * raw row, and a count for an expired day's.
 */
export function allActivity({ timezone }: Game): Sql {
  return sql`(
    SELECT game_id, player_id, ${localDay(sql`occurred_at`, timezone)} AS day, name, name = 'battle' AS is_battle, mode, format,
           1 AS actions, (won IS TRUE)::integer AS wins, (won IS FALSE)::integer AS losses
    FROM activity
    UNION ALL
    SELECT game_id, player_id, day, name, name = 'battle', mode, format, actions, actions * (won IS TRUE)::integer, actions * (won IS FALSE)::integer
    FROM ${EXPIRED_ENTRIES}
  ) a`;
}

/** The most days that any of the features counts from a player's start, or 0 if none has such a limit. */
export function maxFirstDays(features: readonly FeatureDefinition[]): number {
  return Math.max(0, ...features.map(({ firstDays }) => firstDays ?? 0));
}

/** The players whose features to compute: those who meet every part that is given. */
export interface FeatureScope {
  playerIds?: readonly string[] | undefined;
  /** The latest day on which a player may have started. */
  startedBy?: string | null;
  /** A further test of the summary `s`. */
  condition?: Sql;
}

/** Selects `player_id`, and each feature's value as the double `f<index>`. A value whose raw rows have expired is NULL. */
export function featureColumns(game: Game, features: ResolvedFeatures, scope: FeatureScope): Sql {
  const { definitions } = features;
  const players = new PlayerTable(POSTGRES_SCHEMA, game, scope.playerIds);
  const columns = definitions.map((feature, index) => {
    const isExpired = needsExpiredRows(game, feature);
    const isKnown = every([
      // A player who hasn't started has no first days.
      ...(feature.firstDays === null ? [] : [sql`s.start_day IS NOT NULL`]),
      ...(isExpired ? [sql`(${isExpired}) IS NOT TRUE`] : []),
    ]);
    const value = featureValue(players, features, index);
    return sql`(CASE WHEN ${isKnown} THEN ${value} END)::double precision AS ${raw(`f${index}`)}`;
  });
  const aggregates = definitions.flatMap((feature, index) =>
    isOfPlay(feature) ? sql`${featureAggregate(feature)} AS ${raw(`a${index}`)}` : [],
  );
  const needsDays = maxFirstDays(definitions.filter(isOfPlay)) > 0;
  const summarised = sql`
    players p JOIN player_summaries s USING (game_id, player_id)
    ${aggregates.length > 0 ? joinBehaviour(game, join(aggregates), needsDays) : empty} ${joinEventCounts(features)}`;
  const hasStarted = scope.startedBy ? sql`s.start_day <= ${scope.startedBy}::date` : sql`true`;
  return sql`
    SELECT ${join([sql`p.player_id`, ...columns])} FROM ${players.from(summarised)}
    WHERE ${players.where} AND ${hasStarted} AND ${scope.condition ?? sql`true`}`;
}

/** Selects `player_id` and the feature `vector` of some players. */
export function featureQuery(game: Game, features: ResolvedFeatures, scope: FeatureScope): Sql {
  const columns = raw(features.definitions.map((_, index) => `f${index}`).join());
  return sql`SELECT player_id, ARRAY[${columns}]::double precision[] AS vector FROM (${featureColumns(game, features, scope)}) features`;
}

/** Whether a feature is one of battles, modes or formats, which `joinBehaviour` computes. */
function isOfPlay({ kind }: FeatureDefinition): boolean {
  return kind === 'BATTLES' || kind === 'WIN_RATE' || kind === 'MODE_SHARE' || kind === 'FORMAT_SHARE';
}

function featureValue(players: PlayerTable, features: ResolvedFeatures, index: number): Sql {
  const feature = features.definitions[index]!;
  const { kind, argument, firstDays } = feature;
  if (isEventFeature(feature)) return eventFeatureValue(players, feature, index);
  if (isOfPlay(feature)) return raw(`behaviour.a${index}`);
  if (kind === 'ACTIVE_DAYS') return activeDaysOf({ toDay: firstDays === null ? null : firstDays - 1 });
  const name = argument ?? '';
  if (!isProperty(name)) {
    const field = fieldValue(playerFields(players, features), name);
    return field.key.type === 'date' ? sql`${field.key.sql} - DATE '1970-01-01'` : field.double();
  }
  return addendIn(sql`p.properties -> ${name}::text`);
}

/**
 * Builds the join of `behaviour`, one row of `aggregates` over the player's activity. It reads raw rows if `needsDays`, and
 * otherwise the summary's lifetime totals. On Citus it stays on the workers only while no outer join comes before it.
 */
function joinBehaviour(game: Game, aggregates: Sql, needsDays: boolean): Sql {
  const rawRows = sql`${allActivity(game)} WHERE a.game_id = p.game_id AND a.player_id = p.player_id`;
  if (needsDays) return sql`CROSS JOIN LATERAL (SELECT ${aggregates} FROM ${rawRows}) behaviour`;
  // A summary written by the first release has no `play_totals`, so `older` computes them from raw rows.
  return sql`
    CROSS JOIN LATERAL (
      SELECT jsonb_agg(jsonb_build_array(is_battle, mode, format, actions, wins, losses)) AS play_totals FROM ${rawRows} AND s.play_totals IS NULL
    ) older
    CROSS JOIN LATERAL (SELECT ${aggregates} FROM (${playTotalRows(sql`coalesce(s.play_totals, older.play_totals)`)}) a) behaviour`;
}

/** Runs `featureQuery`, and returns the players' ids and their vectors as parallel arrays, sorted by id. */
export async function computeFeatures(
  db: Db,
  game: Game,
  features: readonly FeatureDefinition[],
  scope: FeatureScope = {},
): Promise<{ playerIds: string[]; vectors: Vector[] }> {
  if (scope.playerIds?.length === 0) return { playerIds: [], vectors: [] };
  const resolved = await resolveFeatures(db, game, features);
  return queryOne(
    db,
    sql`SELECT coalesce(json_agg(player_id ORDER BY player_id), '[]') AS "playerIds", coalesce(json_agg(vector ORDER BY player_id), '[]') AS vectors
        FROM (${featureQuery(game, resolved, scope)}) computed`,
  );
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
