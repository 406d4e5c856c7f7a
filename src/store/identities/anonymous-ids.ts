import sql, { type Sql } from 'sql-template-tag';
import { query, queryOne, type Db } from '../database.js';
import { markRollups } from '../events/stale-days.js';
import { lockGame } from '../locks.js';
import { WriteConflict, type WriteTarget } from '../write/target.js';
import { isErased } from './erased.js';

/*
 * An anonymous id is a device's id from before its player signed in. It is a player of its own until it is seen with a user id,
 * and is then merged into that known player. `anonymous_ids` has a row for each, whose `player_id` links to the known player.
 */

/** Whether an id is anonymous, a known player's, or erased. An id that the game has never seen has no status. */
export type IdentityStatus = { is: 'anonymous'; mergedInto: string | null } | { is: 'known' | 'erased' };

/**
 * Reads the statuses of the anonymous ids and user ids of some messages. Whether a user id is new or known makes no
 * difference, so it is looked for only among the anonymous and the erased.
 */
export async function readIdentityStatuses(
  db: Db,
  gameId: number,
  ids: { anonymous: string[]; users: string[] },
): Promise<Map<string, IdentityStatus>> {
  const all = [...ids.anonymous, ...ids.users];
  const hasAnonymous = ids.anonymous.length > 0;
  const known = hasAnonymous
    ? await query<IdentityStatus & { id: string }>(
        db,
        sql`SELECT player_id AS id, 'known' AS is FROM players WHERE game_id = ${gameId} AND player_id = ANY(${ids.anonymous})`,
      )
    : [];
  const others = await query<IdentityStatus & { id: string }>(
    db,
    sql`SELECT anonymous_id AS id, 'anonymous' AS is, player_id AS "mergedInto" FROM anonymous_ids
        WHERE game_id = ${gameId} AND anonymous_id = ANY(${all})
        UNION ALL
        SELECT id, 'erased', NULL FROM unnest(${hasAnonymous ? all : []}::text[]) id
        WHERE EXISTS (SELECT FROM erased_players WHERE game_id = ${gameId}) AND ${isErased(gameId, sql`id`)}
        ORDER BY 2`,
  );
  // If an id has several rows, the last wins: erased over anonymous, and anonymous over known.
  return new Map([...known, ...others].map((row) => [row.id, row]));
}

/**
 * Records the new ids as anonymous, locks all the ids until the transaction ends, and returns their statuses under the lock.
 * A write under an id shares its lock, and a merge takes it exclusively, so no row lands under an id that is going away.
 */
export async function lockAnonymousIds(
  db: Db,
  gameId: number,
  ids: { id: string; isNew: boolean; exclusive: boolean }[],
): Promise<(IdentityStatus & { id: string })[]> {
  const added = ids.flatMap(({ id, isNew }) => (isNew ? id : []));
  if (added.length > 0)
    await query(
      db,
      sql`INSERT INTO anonymous_ids (game_id, anonymous_id) SELECT ${gameId}, unnest(${added}::text[]) ORDER BY 2 ON CONFLICT DO NOTHING`,
    );
  // The array tells a missing row, which gives NULL, from the row of an unmerged id, which gives {NULL}.
  const row = sql`SELECT ARRAY[player_id] FROM anonymous_ids WHERE game_id = ${gameId} AND anonymous_id = id`;
  // Both kinds of lock are taken in one order of ids, so that two writers never wait for each other.
  return query(
    db,
    sql`WITH locked AS MATERIALIZED (
          SELECT id, CASE WHEN exclusive THEN (${row} FOR UPDATE) ELSE (${row} FOR KEY SHARE) END AS owner
          FROM (SELECT * FROM json_to_recordset(${JSON.stringify(ids)}) AS ids (id text COLLATE "C", exclusive boolean) ORDER BY id) sorted
        )
        SELECT id, CASE WHEN owner IS NULL THEN 'known' ELSE 'anonymous' END AS is, owner[1] AS "mergedInto" FROM locked`,
  );
}

/** Links anonymous ids, which the caller has locked, to known players. `owners` maps each anonymous id to its player's id. */
export async function linkAnonymousIds(db: Db, gameId: number, owners: Map<string, string>): Promise<void> {
  await query(
    db,
    sql`INSERT INTO anonymous_ids (game_id, anonymous_id, player_id)
        SELECT ${gameId}, * FROM unnest(${[...owners.keys()]}::text[], ${[...owners.values()]}::text[])
        ON CONFLICT (game_id, anonymous_id) DO UPDATE SET player_id = excluded.player_id`,
  );
}

/**
 * Stops treating ids as anonymous, by deleting their rows. A roll-up finds merged rows through those links, so any day whose
 * pending change in `rollup_changes` lists a merged id is marked to be rolled up whole.
 */
export async function forgetAnonymousIds(db: Db, gameId: number, ids: string[]): Promise<void> {
  const waiting = sql`(
    SELECT DISTINCT game_id, day FROM rollup_changes
    WHERE game_id = ${gameId} AND EXISTS (SELECT FROM unlinked WHERE player_id IS NOT NULL AND anonymous_id = ANY(player_ids))
  ) waiting`;
  await query(
    db,
    sql`WITH unlinked AS (DELETE FROM anonymous_ids WHERE game_id = ${gameId} AND anonymous_id = ANY(${ids}) RETURNING *)
        ${markRollups(waiting, { hasKeys: false })}`,
  );
}

/**
 * Runs a `write` of too many players to lock one by one. Merges go on meanwhile, and wait only from its end to its commit.
 * If one of them concerned a `player_id` of `rows`, this throws a `WriteConflict`, so that the transaction is tried again.
 */
export async function writeCheckingForMerges<Result>(
  db: Db,
  game: WriteTarget,
  rows: Sql,
  write: () => Promise<Result>,
): Promise<Result> {
  const links = sql`anonymous_ids WHERE game_id = ${game.id} AND player_id IS NOT NULL`;
  // Returns a digest of the rows' ids that have been merged, or null if none has.
  const mergedIdsDigest = async (): Promise<string | null> => {
    const statement = sql`
      SELECT CASE WHEN (SELECT min(player_id) FROM ${links}) IS NOT NULL THEN (
        SELECT md5(string_agg(id, ' ' ORDER BY id)) FROM (SELECT DISTINCT player_id AS id FROM ${rows} given) ids
        WHERE (SELECT true FROM ${links} AND anonymous_id = id)
      ) END AS digest`;
    return (await queryOne<{ digest: string | null }>(db, statement)).digest;
  };
  const before = game.hasMerges ? await mergedIdsDigest() : null;
  const result = await write();
  await lockGame(db, game.id, 'merges', 'exclusive');
  if ((await mergedIdsDigest()) !== before) throw new WriteConflict();
  return result;
}
