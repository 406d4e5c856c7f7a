import sql, { type Sql } from 'sql-template-tag';
import type { Player } from '../../entities/player.js';
import { logRows } from '../change-log.js';
import { queryOne, type Db } from '../database.js';
import { markProfilesChanged } from '../summaries/changes.js';
import { latestValue, MERGED_PROPERTIES } from './merge.js';
import { importIdsOfNewPlayer, withOwners } from './target.js';
import type { Writer } from './writer.js';

/** What a source knows of a player. A null or an absent property leaves the stored one as it is. */
export type PlayerRecord = Omit<Player, 'gameId'>;

/** A player's columns after an upsert: the incoming values where they are given, and otherwise the stored ones. */
const MERGED = sql`(
  coalesce(excluded.name, players.name), coalesce(excluded.installed_at, players.installed_at),
  coalesce(excluded.clan_tag, players.clan_tag), players.properties || excluded.properties
)`;

/** A changed player's `import_ids` after an upsert. Once anything but an import has written the profile, it stays NULL. */
const IMPORT_IDS = sql`
  CASE WHEN players.import_ids @> excluded.import_ids THEN players.import_ids
       WHEN NOT players.import_ids @> excluded.import_ids THEN players.import_ids || excluded.import_ids END`;

/** Merges each player's incoming records into one row, so that a replay has the same result as the first write. */
const ONE_ROW_EACH = sql`
  SELECT player_id, position, name, installed_at, clan_tag, ${MERGED_PROPERTIES} AS properties
  FROM (
    SELECT player_id, max(position) AS position, ${latestValue('name')}, ${latestValue('installed_at')}, ${latestValue('clan_tag')},
           array_agg(properties ORDER BY position) AS versions
    FROM incoming GROUP BY player_id
  ) merged
  ORDER BY player_id`;

export const playerWriter: Writer<PlayerRecord> = {
  table: 'players',
  fields: {
    playerId: 'text',
    name: 'text',
    installedAt: 'timestamptz',
    clanTag: 'text',
    properties: 'jsonb',
  },

  arrange: ONE_ROW_EACH,

  async write(db, game, rows) {
    const owned = sql`(
      SELECT owner_id AS player_id, position, name, installed_at, clan_tag, properties FROM ${withOwners(game, rows)} owned
    )`;
    // Two ids may have been resolved to the same player, whose rows must then be merged again.
    const arranged = game.hasMerges ? sql`(WITH incoming AS ${owned} ${ONE_ROW_EACH})` : owned;
    const { stored } = await queryOne<{ stored: number }>(
      db,
      sql`WITH changed AS (
            INSERT INTO players (game_id, player_id, name, installed_at, clan_tag, properties, import_ids)
            SELECT ${game.id}, player_id, name, installed_at, clan_tag, properties, ${importIdsOfNewPlayer(game)} FROM ${arranged} arranged
            ON CONFLICT (game_id, player_id) DO UPDATE SET (name, installed_at, clan_tag, properties) = ${MERGED}, import_ids = ${IMPORT_IDS}
            WHERE (players.name, players.installed_at, players.clan_tag, players.properties) IS DISTINCT FROM ${MERGED}
            RETURNING game_id, player_id
          ),
          marked AS (${markProfilesChanged(game.id, sql`changed`)}),
          logged AS (${logRows(game.id, 'players', sql`changed`)})
          SELECT count(*) AS stored FROM changed`,
    );
    return stored;
  },
};

/**
 * Counts the incoming players whose rows give one property different values. It also returns one such player's id and up to
 * five such properties, which are both null if the count is 0.
 */
export function findConflicts(
  db: Db,
  incoming: Sql,
): Promise<{ players: number; example: string; properties: string[] }> {
  return queryOne(
    db,
    sql`SELECT count(DISTINCT player_id) AS players, min(player_id) AS example, (array_agg(DISTINCT key))[1:5] AS properties
        FROM (
          SELECT player_id, key FROM ${incoming} incoming, jsonb_each(properties)
          WHERE player_id IN (SELECT player_id FROM ${incoming} incoming GROUP BY 1 HAVING count(*) > 1)
          GROUP BY 1, 2 HAVING count(DISTINCT value) > 1
        ) conflicts`,
  );
}
