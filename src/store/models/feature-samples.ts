import sql from 'sql-template-tag';
import { BATTLE_FORMATS } from '../../entities/battle.js';
import type { Game } from '../../entities/game.js';
import type { Properties } from '../../entities/json.js';
import { query, queryOne, type Db } from '../database.js';
import { isInSet } from '../player-sets/player-set.js';
import type { PlayerSet } from '../player-sets/resolved.js';
import { PlayerTable } from '../player-sets/player-table.js';
import { POSTGRES_SCHEMA } from '../reads/postgres.js';
import { allActivity } from './feature-query.js';

/**
 * Samples up to `limit` of a game's players, or of those in `population`, by a hash of their ids. So the sample is
 * repeatable, and unrelated to when they started.
 */
export async function samplePlayers(
  db: Db,
  game: Game,
  limit: number,
  population: PlayerSet | null = null,
): Promise<string[]> {
  const players = new PlayerTable(POSTGRES_SCHEMA, game);
  const isMember = population ? isInSet(players, population) : sql`true`;
  const { ids } = await queryOne<{ ids: string[] }>(
    db,
    sql`SELECT coalesce(json_agg(player_id), '[]') AS ids
        FROM (
          SELECT p.player_id FROM ${players.from()} WHERE ${players.where} AND ${isMember}
          ORDER BY hashtext(p.player_id), p.player_id LIMIT ${limit}
        ) sample`,
  );
  return ids;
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

/** Returns the 500 events that the most of some players did, within their `firstDays` if that is given. */
export function commonestEvents(
  db: Db,
  game: Game,
  playerIds: readonly string[],
  firstDays: number | null,
): Promise<{ name: string; players: number }[]> {
  return query(
    db,
    sql`SELECT name, count(DISTINCT player_id) AS players
        FROM ${allActivity(game)} JOIN player_summaries s USING (game_id, player_id)
        WHERE game_id = ${game.id} AND player_id = ANY(${playerIds})
          AND ${firstDays === null ? sql`true` : sql`a.day < s.start_day + ${firstDays}::integer`}
        GROUP BY name ORDER BY 2 DESC, sum(actions) DESC, name LIMIT 500`,
  );
}

/** Returns the properties of up to `limit` of some players' events of each name. The sample is repeatable. */
export function sampleEventProperties(
  db: Db,
  game: Game,
  playerIds: readonly string[],
  { events, limit }: { events: readonly string[]; limit: number },
): Promise<{ name: string; properties: Properties }[]> {
  return query(
    db,
    sql`SELECT name, properties
        FROM (
          SELECT name, properties, row_number() OVER (PARTITION BY name ORDER BY hashtext(event_id), player_id, event_id) AS position
          FROM events WHERE game_id = ${game.id} AND player_id = ANY(${playerIds}) AND name = ANY(${events})
        ) numbered
        WHERE position <= ${limit} ORDER BY name, position`,
  );
}
