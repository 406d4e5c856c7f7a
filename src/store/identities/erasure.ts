import sql, { type Sql } from 'sql-template-tag';
import type { Game } from '../../entities/game.js';
import { logActivity, logErasure } from '../change-log.js';
import { query, queryOne, type Db } from '../database.js';
import { gameById } from '../games.js';
import { lockGame, lockGameSettings } from '../locks.js';
import { findPlayers } from '../players.js';
import { publishChanges } from '../snapshots.js';
import { deleteUnusedKinds } from '../summaries/activity-kinds.js';
import { markDaysChanged } from '../summaries/changes.js';
import { lockSummaries } from '../summaries/read-state.js';
import { discardSavedBlocks } from '../summaries/saved-blocks.js';
import { beginWrites, inWriteTransaction } from '../write/target.js';
import { deletePlayers } from './delete-players.js';
import { idHash, withoutErased } from './erased.js';

/**
 * Starts erasing players for good. It deletes their own rows, and bars their ids and all their anonymous ids from later writes.
 * Returns how many players were found. The erase job then removes the remaining traces, which takes table scans.
 */
export function beginErasure(pool: Db, gameId: number, givenIds: string[]): Promise<number> {
  return inWriteTransaction(pool, async (db) => {
    const game = await beginWrites(db, gameId, 'exclusive');
    const { ids, owners } = await queryOne<Record<'ids' | 'owners', string[]>>(
      db,
      sql`WITH owners AS (
            SELECT unnest(${givenIds}::text[]) COLLATE "C" AS id
            UNION SELECT player_id FROM anonymous_ids
                  WHERE game_id = ${gameId} AND anonymous_id = ANY(${givenIds}) AND player_id IS NOT NULL
          ),
          unlinked AS (
            DELETE FROM anonymous_ids
            WHERE game_id = ${gameId} AND (anonymous_id = ANY(${givenIds}) OR player_id = ANY(ARRAY(TABLE owners)))
            RETURNING anonymous_id
          ),
          deleted_targets AS (DELETE FROM poll_targets WHERE game_id = ${gameId} AND kind = 'PLAYER' AND key = ANY(${givenIds})),
          deleted_gaps AS (DELETE FROM poll_gaps WHERE game_id = ${gameId} AND player_id = ANY(${givenIds})),
          barred AS (
            INSERT INTO erased_players (game_id, id_hash, pending_id)
            SELECT ${gameId}, ${idHash(gameId, sql`id`)}, id FROM (TABLE owners UNION TABLE unlinked) ids
            ON CONFLICT (game_id, id_hash) DO UPDATE SET pending_id = excluded.pending_id
            RETURNING pending_id
          )
          SELECT ARRAY(TABLE barred) AS ids, ARRAY(TABLE owners) AS owners`,
    );
    const players = await findPlayers(db, gameId, owners);
    await deletePlayers(db, game, ids);
    return players.length;
  });
}

/** Lists the games that have an erasure which has begun and not finished. */
export async function gamesWithErasures(db: Db): Promise<number[]> {
  const statement = sql`SELECT DISTINCT game_id AS id FROM erased_players WHERE pending_id IS NOT NULL`;
  return (await query<{ id: number }>(db, statement)).map((row) => row.id);
}

/** Lists the ids of a game's players whose erasure has begun and not finished. */
export async function pendingErasures(db: Db, gameId: number): Promise<string[]> {
  const statement = sql`SELECT pending_id AS id FROM erased_players WHERE game_id = ${gameId} AND pending_id IS NOT NULL`;
  return (await query<{ id: string }>(db, statement)).map((row) => row.id);
}

/** Builds the test that any of these player tags is among a battle's `teams`. */
export function hasParticipant(tags: string[]): Sql {
  return sql`jsonb_path_query_array(teams, '$[*].members[*].tag') ?| ${tags}::text[]`;
}

/** Takes erased players' tags and names out of other players' battles, and returns how many battles had one. */
export function eraseFromBattles(pool: Db, game: Game, playerIds: string[]): Promise<number> {
  return pool.transaction(async (db) => {
    // This lock keeps the time zone steady. Unlike the write lock, it doesn't make a merge wait for this scan.
    await lockGameSettings(db, game.id, 'shared');
    const { battles } = await queryOne<{ battles: number }>(
      db,
      sql`WITH changed AS (
            UPDATE battles SET teams = ${withoutErased(sql`teams`, (tag) => sql`${tag} = ANY(${playerIds})`)}
            WHERE game_id = ${game.id} AND ${hasParticipant(playerIds)}
            RETURNING player_id, match_id AS event_id, played_at AS occurred_at
          ),
          logged AS (${logActivity(game.id, 'battles', sql`changed`)}),
          ${markDaysChanged(await gameById(db, game.id), sql`changed`, 'changed')}
          SELECT count(*) AS battles FROM changed`,
    );
    return battles;
  });
}

/**
 * Completes an erasure, after a refresh has emptied the players' summaries. It deletes their labels, features and scores from
 * every version of every model, and forgets their ids, of which only hashes remain.
 */
export function finishErasure(pool: Db, gameId: number, playerIds: string[]): Promise<void> {
  const ofPlayers = sql`game_id = ${gameId} AND player_id = ANY(${playerIds})`;
  return pool.transaction(async (db) => {
    await lockGame(db, gameId, 'training', 'exclusive');
    const { version, ordinals } = await lockSummaries(db, gameId);
    await query(
      db,
      sql`WITH unlabelled AS (
            DELETE FROM segment_labels
            WHERE ${ofPlayers} AND model_id = ANY(ARRAY(SELECT id FROM models WHERE game_id = ${gameId}))
            RETURNING model_id, cluster
          )
          UPDATE segments SET size = size - gone.players
          FROM (SELECT model_id, cluster, count(*) AS players FROM unlabelled GROUP BY 1, 2) gone
          WHERE (segments.model_id, segments.cluster) = (gone.model_id, gone.cluster)`,
    );
    await query(
      db,
      sql`WITH deleted AS (
            DELETE FROM feature_values
            WHERE ${ofPlayers} AND feature_set_id = ANY(ARRAY(SELECT id FROM feature_sets WHERE game_id = ${gameId}))
            RETURNING feature_set_id
          )
          UPDATE feature_sets SET players = feature_sets.players - gone.players
          FROM (SELECT feature_set_id, count(*) AS players FROM deleted GROUP BY 1) gone WHERE id = feature_set_id`,
    );
    await query(
      db,
      sql`DELETE FROM scores WHERE ${ofPlayers} AND score_set_id = ANY(ARRAY(SELECT id FROM score_sets WHERE game_id = ${gameId}))`,
    );
    const emptied = await query<{ ordinal: number }>(
      db,
      sql`DELETE FROM player_summaries WHERE ${ofPlayers} RETURNING ordinal`,
    );
    // An empty summary stays at each player's ordinal (their index in the player cache), so that servers which have yet to
    // see the erasure clear that entry. It gets an id that no player can have.
    await query(
      db,
      sql`INSERT INTO player_summaries
            (game_id, player_id, ordinal, version, start_is_uncertain, first_log_was_full, active_days, activity, sessions)
          SELECT ${gameId}, ' erased ' || ordinal, ordinal, ${version + 1}, false, false, '{}', '', ''
          FROM unnest(${emptied.map(({ ordinal }) => ordinal)}::integer[]) ordinal`,
    );
    await query(db, sql`UPDATE game_summaries SET version = ${version + 1} WHERE game_id = ${gameId}`);
    await discardSavedBlocks(db, gameId);
    await deleteUnusedKinds(db, gameId, ordinals);
    await query(
      db,
      sql`UPDATE erased_players SET pending_id = NULL WHERE game_id = ${gameId} AND pending_id = ANY(${playerIds})`,
    );
    await publishChanges(db, gameId);
    await logErasure(db, gameId, playerIds);
  });
}
