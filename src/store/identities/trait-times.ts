import sql, { type Sql } from 'sql-template-tag';
import type { TraitTimes } from '../../entities/identity.js';
import type { Properties } from '../../entities/json.js';
import { query, type Db } from '../database.js';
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
  const rows = await query<TraitState & { id: string }>(
    db,
    sql`WITH owned AS MATERIALIZED ${ownersOf(game, ids)},
        stored AS MATERIALIZED (
          SELECT player_id AS owner_id, installed_at, properties, times
          FROM (SELECT player_id, installed_at, properties FROM players WHERE ${owners}) p
          LEFT JOIN (SELECT player_id, times FROM trait_times WHERE ${owners}) t USING (player_id)
        )
        SELECT player_id AS id, owner_id AS "playerId", installed_at AS "installedAt",
               coalesce(properties, '{}') AS properties, coalesce(times, '{}') AS times
        FROM owned LEFT JOIN stored USING (owner_id)`,
  );
  return new Map(rows.map((row) => [row.id, row]));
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
