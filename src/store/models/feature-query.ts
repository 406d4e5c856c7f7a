import sql, { empty, join, raw, type Sql } from 'sql-template-tag';
import { BATTLE_FORMATS } from '../../entities/battle.js';
import type { FeatureDefinition } from '../../entities/feature.js';
import type { Game } from '../../entities/game.js';
import { figureIn, localDay } from '../conditions.js';
import { queryOne, type Db } from '../database.js';
import { PLAYERS_WITH_SUMMARIES } from '../player-fields.js';

export type Vector = (number | null)[];

/** Selects `player_id` and `vector` for the players who meet `which`, a test of `PLAYERS_WITH_SUMMARIES`. */
export function featureQuery(game: Game, features: readonly FeatureDefinition[], which: Sql): Sql {
  const aggregates: Sql[] = [];
  const values = features.map((feature) => {
    if (feature.kind === 'PROPERTY') return figureIn(sql`p.properties -> ${feature.argument ?? ''}::text`);
    const value =
      feature.kind === 'ACTIVE_DAYS' ? activeDays(feature) : raw(`behaviour.f${aggregates.length}`);
    if (feature.kind !== 'ACTIVE_DAYS')
      aggregates.push(sql`${aggregate(game, feature)} AS ${raw(`f${aggregates.length}`)}`);
    // A player who hasn't started has no first days.
    return feature.firstDays === null ? value : sql`CASE WHEN s.start_day IS NOT NULL THEN ${value} END`;
  });
  const behaviour =
    aggregates.length === 0
      ? empty
      : sql`CROSS JOIN LATERAL (
              SELECT ${join(aggregates)} FROM activity a WHERE a.game_id = p.game_id AND a.player_id = p.player_id
            ) behaviour`;
  return sql`
    SELECT p.player_id, ARRAY[${join(values)}]::double precision[] AS vector
    FROM ${PLAYERS_WITH_SUMMARIES} ${behaviour}
    WHERE p.game_id = ${game.id} AND ${which}`;
}

/** The players' features as they are now, by id in order. */
export function computeFeatures(
  db: Db,
  game: Game,
  features: readonly FeatureDefinition[],
  which: Sql,
): Promise<{ playerIds: string[]; vectors: Vector[] }> {
  return queryOne(
    db,
    sql`SELECT coalesce(json_agg(player_id), '[]') AS "playerIds", coalesce(json_agg(vector), '[]') AS vectors
        FROM (${featureQuery(game, features, which)} ORDER BY p.player_id) computed`,
  );
}

export function hasStartedBy(day: string | null): Sql {
  return day === null ? sql`true` : sql`s.start_day <= ${day}::date`;
}

function activeDays({ firstDays }: FeatureDefinition): Sql {
  if (firstDays === null) return sql`cardinality(s.active_days)`;
  return sql`(SELECT count(*) FROM unnest(s.active_days) day WHERE day < s.start_day + ${firstDays}::integer)`;
}

/** A share is of the activity that has a mode, or a format, and is missing for a player without any. */
function aggregate(game: Game, { kind, argument, firstDays }: FeatureDefinition): Sql {
  const inWindow =
    firstDays === null
      ? sql`true`
      : sql`${localDay(sql`a.occurred_at`, game.timezone)} < s.start_day + ${firstDays}::integer`;
  const shareOf = (test: Sql, among: Sql): Sql =>
    sql`avg((${test})::integer::double precision) FILTER (WHERE ${among} AND ${inWindow})`;
  if (kind === 'MODE_SHARE') return shareOf(sql`a.mode = ${argument}`, sql`a.mode <> ''`);
  if (kind === 'FORMAT_SHARE')
    return shareOf(sql`a.format = ${argument}`, sql`a.format = ANY(${BATTLE_FORMATS})`);
  if (kind === 'WIN_RATE') return shareOf(sql`a.won`, sql`a.name = 'battle'`);
  return sql`count(*) FILTER (WHERE a.name = 'battle' AND ${inWindow})`;
}
