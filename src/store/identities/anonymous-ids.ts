import sql, { raw } from 'sql-template-tag';
import { query, queryOne, type Db } from '../database.js';
import { battleWriter } from '../write/battle-writer.js';
import { eventWriter } from '../write/event-writer.js';
import { writeExposures } from '../write/exposure-writer.js';
import type { WriteTarget } from '../write/target.js';
import { isErased } from './erased.js';

/** What the game knows of an id. One that it has never met has no standing. */
export type Standing = { is: 'anonymous'; mergedInto: string | null } | { is: 'known' | 'erased' };

/** Whether a user's id is new or known makes no difference, so it is looked for only among the anonymous and the erased. */
export async function readStandings(
  db: Db,
  gameId: number,
  ids: { anonymous: string[]; users: string[] },
): Promise<Map<string, Standing>> {
  const all = [...ids.anonymous, ...ids.users];
  const hasAnonymous = ids.anonymous.length > 0;
  const known = hasAnonymous
    ? await query<Standing & { id: string }>(
        db,
        sql`SELECT player_id AS id, 'known' AS is FROM players WHERE game_id = ${gameId} AND player_id = ANY(${ids.anonymous})`,
      )
    : [];
  const others = await query<Standing & { id: string }>(
    db,
    sql`SELECT anonymous_id AS id, 'anonymous' AS is, player_id AS "mergedInto" FROM anonymous_ids
        WHERE game_id = ${gameId} AND anonymous_id = ANY(${all})
        UNION ALL
        SELECT id, 'erased', NULL FROM unnest(${hasAnonymous ? all : []}::text[]) id
        WHERE EXISTS (SELECT FROM erased_players WHERE game_id = ${gameId}) AND ${isErased(gameId, sql`id`)}
        ORDER BY 2`,
  );
  // Of an id's standings the last one counts.
  return new Map([...known, ...others].map((row) => [row.id, row]));
}

/** Records ids as anonymous, each with the player it is merged into, if any. A merge is never changed. */
export async function saveAnonymousIds(
  db: Db,
  gameId: number,
  ids: Map<string, string | null>,
): Promise<void> {
  await query(
    db,
    sql`INSERT INTO anonymous_ids (game_id, anonymous_id, player_id)
        SELECT ${gameId}, * FROM unnest(${[...ids.keys()]}::text[], ${[...ids.values()]}::text[]) ORDER BY 2
        ON CONFLICT (game_id, anonymous_id) DO UPDATE SET player_id = excluded.player_id
        WHERE anonymous_ids.player_id IS NULL`,
  );
}

export async function forgetAnonymousIds(db: Db, gameId: number, ids: string[]): Promise<void> {
  await query(db, sql`DELETE FROM anonymous_ids WHERE game_id = ${gameId} AND anonymous_id = ANY(${ids})`);
}

/** Writes merged ids' activity again, which stores it under the known players. A key can't be updated across shards. */
export async function copyToOwners(db: Db, game: WriteTarget, mergedIds: string[]): Promise<void> {
  const writes = { events: eventWriter.write, battles: battleWriter.write, exposures: writeExposures };
  for (const [name, write] of Object.entries(writes)) {
    // By way of this process, since a write looks its owners up in tables that Citus's workers don't have.
    const table = raw(name);
    const { rows } = await queryOne<{ rows: string | null }>(
      db,
      sql`SELECT jsonb_agg(copied)::text AS rows FROM (SELECT to_jsonb(theirs) AS copied FROM ${table} theirs WHERE game_id = ${game.id} AND player_id = ANY(${mergedIds})) copies`,
    );
    if (rows !== null)
      await write(db, game, sql`(SELECT * FROM jsonb_populate_recordset(NULL::${table}, ${rows}))`);
  }
}
