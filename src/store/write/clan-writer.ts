import sql, { join, raw, type Sql } from 'sql-template-tag';
import { CLAN_COLUMNS, type Clan } from '../../entities/clan.js';
import type { Player } from '../../entities/player.js';
import { logRows } from '../change-log.js';
import { query, queryOne, snakeCase, type Db } from '../database.js';
import { markProfilesChanged } from '../summaries/changes.js';
import { latestValue, MERGED_PROPERTIES } from './merge.js';
import { playerWriter } from './player-writer.js';
import type { WriteTarget } from './target.js';
import type { Writer } from './writer.js';

export interface ClanRecord extends Omit<Clan, 'gameId'> {
  /** A record with members is the whole clan, and replaces the stored one. With null, it only adds its values. */
  members: Pick<Player, 'playerId' | 'name' | 'properties'>[] | null;
}

const COLUMNS = Object.keys(CLAN_COLUMNS).map(snakeCase);

/** Builds a comma-separated list of `expression` for each of a clan's columns, followed by `properties`. */
const columnList = (expression: (column: string) => string, properties: string): Sql =>
  raw([...COLUMNS.map(expression), properties].join(', '));

// The lists for an upsert: the columns' names, their stored values, and their new values when replacing and when merging.
const NAMES = columnList(String, 'properties');
const STORED = columnList((column) => `clans.${column}`, 'clans.properties');
const REPLACED = columnList((column) => `excluded.${column}`, 'excluded.properties');
const MERGED = columnList(
  (column) => `coalesce(excluded.${column}, clans.${column})`,
  'clans.properties || excluded.properties',
);

export const clanWriter: Writer<ClanRecord> = {
  table: 'clans',
  fields: { tag: 'text', ...CLAN_COLUMNS, properties: 'jsonb', members: 'jsonb' },

  // Most clans come once, and pass through. A repeated clan's records are merged, from the last one with members onwards.
  arrange: sql`
    SELECT * FROM (WITH repeated AS MATERIALIZED (
      SELECT tag, max(position) FILTER (WHERE members IS NOT NULL) AS whole FROM incoming GROUP BY tag HAVING count(*) > 1
    )
    SELECT tag, position, members, ${NAMES} FROM incoming WHERE NOT EXISTS (SELECT FROM repeated WHERE tag = incoming.tag)
    UNION ALL
    SELECT tag, position, members, ${raw(COLUMNS.join(', '))}, ${MERGED_PROPERTIES} FROM (
      SELECT tag, max(position) AS position, ${join(['members', ...COLUMNS].map(latestValue))}, array_agg(properties ORDER BY position) AS versions
      FROM incoming JOIN repeated USING (tag) WHERE position >= coalesce(whole, 0) GROUP BY tag
    ) merged
    ) clans ORDER BY tag`,

  async write(db, game, rows) {
    const upsert = (which: Sql, values: Sql): Sql => sql`
      INSERT INTO clans (game_id, tag, ${NAMES}) SELECT ${game.id}, tag, ${NAMES} FROM ${rows} arranged WHERE ${which}
      ON CONFLICT (game_id, tag) DO UPDATE SET (${NAMES}) = (${values}) WHERE (${STORED}) IS DISTINCT FROM (${values})
      RETURNING tag`;
    const { stored, hasMembers } = await queryOne<{ stored: number; hasMembers: boolean }>(
      db,
      sql`WITH merged AS (${upsert(sql`members IS NULL`, MERGED)}), replaced AS (${upsert(sql`members IS NOT NULL`, REPLACED)}),
          logged AS (${logRows(game.id, 'clans', sql`(TABLE merged UNION ALL TABLE replaced) changed`)})
          SELECT (SELECT count(*) FROM merged) + (SELECT count(*) FROM replaced) AS stored,
                 EXISTS (SELECT FROM ${rows} arranged WHERE members IS NOT NULL) AS "hasMembers"`,
    );
    if (hasMembers) await writeMembers(db, game, rows);
    return stored;
  },
};

/** Writes the members of these clans as players, and removes from each clan the players that it no longer lists. */
async function writeMembers(db: Db, game: WriteTarget, clans: Sql): Promise<void> {
  await playerWriter.write(
    db,
    game,
    sql`(
      WITH incoming AS (
        SELECT "playerId" AS player_id, position, member.name, NULL::timestamptz AS installed_at, tag AS clan_tag, member.properties
        FROM ${clans} arranged, jsonb_to_recordset(members) AS member ("playerId" text COLLATE "C", name text, properties jsonb)
      )
      ${playerWriter.arrange}
    )`,
  );
  await leaveClans(
    db,
    game.id,
    sql`SELECT player_id FROM ${clans} arranged JOIN players ON game_id = ${game.id} AND clan_tag = tag
        WHERE NOT members @> jsonb_build_array(jsonb_build_object('playerId', player_id))`,
  );
}

/** Removes a player from their clan. Call it only for a profile that is known to be complete, and names no clan. */
export function leaveClan(db: Db, gameId: number, playerId: string): Promise<void> {
  return leaveClans(db, gameId, sql`${playerId}`);
}

/** Clears players' clan tags and clan properties, and records the change. `playerIds` is a value or a SELECT. */
async function leaveClans(db: Db, gameId: number, playerIds: Sql): Promise<void> {
  await query(
    db,
    sql`WITH gone AS (
          UPDATE players SET clan_tag = NULL, properties = properties - '{club.tag,club.name,clan.tag,clan.name,role}'::text[]
          WHERE game_id = ${gameId} AND player_id IN (${playerIds}) AND clan_tag IS NOT NULL
          RETURNING game_id, player_id
        ),
        marked AS (${markProfilesChanged(gameId, sql`gone`)}),
        logged AS (${logRows(gameId, 'players', sql`gone`)})
        SELECT count(*) FROM gone`,
  );
}
