import sql, { type Sql } from 'sql-template-tag';
import type { TraitTimes } from '../../entities/identity.js';
import type { Properties } from '../../entities/json.js';
import { query, queryOne, type Db } from '../database.js';
import { storableJson } from '../write/copy-text.js';
import { withOwners, type WriteTarget } from '../write/target.js';

/**
 * A player's stored traits, which are the properties that tracked messages set. `times` has when each trait was set, in
 * milliseconds since 1970, so that a late or repeated message can't undo a newer one.
 */
export interface TraitState {
  playerId: string;
  installedAt: Date | null;
  properties: Properties;
  times: TraitTimes['times'];
}

/** Reads the traits of each id's player, which for a merged anonymous id is the known player. An erased id is left out. */
export async function readTraitStates(
  db: Db,
  game: WriteTarget,
  ids: string[],
): Promise<Map<string, TraitState>> {
  const owners = sql`game_id = ${game.id} AND player_id = ANY(ARRAY(SELECT owner_id FROM owned))`;
  // These are joined here. For a game that is new to its statistics, Postgres would join them in quadratic time.
  const { owned, players, times } = await queryOne<{
    owned: [id: string, owner: string][];
    players: [owner: string, installedAt: string | null, properties: Properties][];
    times: [owner: string, times: TraitTimes['times']][];
  }>(
    db,
    sql`WITH owned AS MATERIALIZED ${ownersOf(game, ids)}
        SELECT (SELECT coalesce(json_agg(json_build_array(player_id, owner_id)), '[]') FROM owned) AS owned,
               (SELECT coalesce(json_agg(json_build_array(player_id, installed_at, properties)), '[]') FROM players WHERE ${owners}) AS players,
               (SELECT coalesce(json_agg(json_build_array(player_id, times)), '[]') FROM trait_times WHERE ${owners}) AS times`,
  );
  const profiles = new Map(players.map(([owner, ...profile]) => [owner, profile]));
  const timesOf = new Map(times);
  return new Map(
    owned.map(([id, playerId]) => {
      const [installed, properties = {}] = profiles.get(playerId) ?? [];
      const installedAt = installed ? new Date(installed) : null;
      return [id, { playerId, installedAt, properties, times: timesOf.get(playerId) ?? {} }];
    }),
  );
}

/**
 * Locks these players' rows in `trait_times`, so that no other tracked message changes their traits until the transaction ends.
 * Call it before any write of their rows, so that all writers take their locks in one order.
 */
export async function lockTraits(db: Db, game: WriteTarget, ids: string[]): Promise<void> {
  await query(
    db,
    sql`INSERT INTO trait_times (game_id, player_id, times)
        SELECT DISTINCT ${game.id}::integer, owner_id, '{}'::jsonb FROM ${ownersOf(game, ids)} owned ORDER BY 2
        ON CONFLICT (game_id, player_id) DO UPDATE SET times = excluded.times WHERE false`,
  );
}

/** Builds a relation of each id as `player_id`, with the id under which its rows are stored as `owner_id`. */
function ownersOf(game: WriteTarget, ids: string[]): Sql {
  return withOwners(game, sql`(SELECT unnest(${ids}::text[]) COLLATE "C" AS player_id)`);
}

export async function saveTraitTimes(db: Db, gameId: number, states: TraitState[]): Promise<void> {
  const rows = states.map(({ playerId, times }) => ({ playerId, times }));
  await query(
    db,
    sql`INSERT INTO trait_times (game_id, player_id, times)
        SELECT ${gameId}, * FROM jsonb_to_recordset(${storableJson(rows)}) AS state ("playerId" text, times jsonb) ORDER BY 2
        ON CONFLICT (game_id, player_id) DO UPDATE SET times = trait_times.times || excluded.times`,
  );
}
