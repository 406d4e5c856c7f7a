import sql from 'sql-template-tag';
import { BATTLE_FORMATS } from '../../entities/battle.js';
import type { FeatureDefinition } from '../../entities/feature.js';
import type { Game } from '../../entities/game.js';
import { query, queryOne, type Db } from '../database.js';
import { allActivity, computeFeatures, hasStartedBy, type Vector } from './feature-query.js';

/**
 * Samples up to `limit` of a game's players by a hash of their ids, so the sample is repeatable and unrelated to when
 * they started.
 */
export async function samplePlayers(db: Db, game: Game, limit: number): Promise<string[]> {
  const { ids } = await queryOne<{ ids: string[] }>(
    db,
    sql`SELECT coalesce(json_agg(player_id), '[]') AS ids
        FROM (SELECT player_id FROM players WHERE game_id = ${game.id} ORDER BY hashtext(player_id), player_id LIMIT ${limit}) sample`,
  );
  return ids;
}

/** Computes the features of a sample of up to `limit` players, without any who started after the day `startedBy`. */
export async function sampleFeatures(
  db: Db,
  game: Game,
  features: readonly FeatureDefinition[],
  limit: number,
  startedBy: string | null,
): Promise<{ playerIds: string[]; vectors: Vector[] }> {
  return computeFeatures(
    db,
    game,
    features,
    sql`p.player_id = ANY(${await samplePlayers(db, game, limit)}) AND ${hasStartedBy(startedBy)}`,
  );
}

/** Returns up to 200 numeric properties of some players, the commonest first, each with its values by player id. */
export function numericProperties(
  db: Db,
  game: Game,
  playerIds: readonly string[],
): Promise<{ name: string; values: Record<string, number> }[]> {
  return query(
    db,
    sql`SELECT key AS name, json_object_agg(player_id, value) AS values
        FROM players, jsonb_each(properties)
        WHERE game_id = ${game.id} AND player_id = ANY(${playerIds}) AND jsonb_typeof(value) = 'number'
        GROUP BY key ORDER BY count(*) DESC, length(key), key COLLATE "C" LIMIT 200`,
  );
}

/** The amount of activity in one mode and format. */
export interface ModeActivity {
  mode: string | null;
  format: string | null;
  /** The number of events and battles. */
  actions: number;
  /** How many of the actions are battles. */
  battles: number;
  /** How many of the battles have a known outcome. */
  decided: number;
}

/** Counts some players' activity by mode and format, and returns the 500 commonest combinations. */
export function countActivityByMode(
  db: Db,
  game: Game,
  playerIds: readonly string[],
): Promise<ModeActivity[]> {
  return query<ModeActivity>(
    db,
    sql`SELECT nullif(mode, '') AS mode, CASE WHEN format = ANY(${BATTLE_FORMATS}) THEN format END AS format, sum(actions) AS actions,
               sum(actions * is_battle::integer) AS battles, sum((wins + losses) * is_battle::integer) AS decided
        FROM ${allActivity(game)} WHERE game_id = ${game.id} AND player_id = ANY(${playerIds})
        GROUP BY 1, 2 ORDER BY 3 DESC, 1, 2 LIMIT 500`,
  );
}
