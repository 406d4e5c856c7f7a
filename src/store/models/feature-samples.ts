import sql from 'sql-template-tag';
import { BATTLE_FORMATS } from '../../entities/battle.js';
import type { FeatureDefinition } from '../../entities/feature.js';
import type { Game } from '../../entities/game.js';
import { query, queryOne, type Db } from '../database.js';
import { allPlay, computeFeatures, hasStartedBy, type Vector } from './feature-query.js';

/** Up to `most` of a game's players: always the same ones, and unrelated to when they came. */
export async function samplePlayers(db: Db, game: Game, most: number): Promise<string[]> {
  const { ids } = await queryOne<{ ids: string[] }>(
    db,
    sql`SELECT coalesce(json_agg(player_id), '[]') AS ids
        FROM (SELECT player_id FROM players WHERE game_id = ${game.id} ORDER BY hashtext(player_id), player_id LIMIT ${most}) sample`,
  );
  return ids;
}

export async function sampleFeatures(
  db: Db,
  game: Game,
  features: readonly FeatureDefinition[],
  most: number,
  startedBy: string | null,
): Promise<{ playerIds: string[]; vectors: Vector[] }> {
  return computeFeatures(
    db,
    game,
    features,
    sql`p.player_id = ANY(${await samplePlayers(db, game, most)}) AND ${hasStartedBy(startedBy)}`,
  );
}

/** The players' properties that are numbers, the commonest first, each with its values by player. */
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

export interface PlayMix {
  mode: string | null;
  format: string | null;
  actions: number;
  /** How many of the actions are battles, and battles with an outcome. */
  battles: number;
  decided: number;
}

/** What the players have played. */
export function playMix(db: Db, game: Game, playerIds: readonly string[]): Promise<PlayMix[]> {
  return query<PlayMix>(
    db,
    sql`SELECT nullif(mode, '') AS mode, CASE WHEN format = ANY(${BATTLE_FORMATS}) THEN format END AS format, sum(actions) AS actions,
               sum(actions * is_battle::integer) AS battles, sum((wins + losses) * is_battle::integer) AS decided
        FROM ${allPlay(game)} WHERE game_id = ${game.id} AND player_id = ANY(${playerIds})
        GROUP BY 1, 2 ORDER BY 3 DESC, 1, 2 LIMIT 500`,
  );
}
