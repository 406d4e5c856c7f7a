import sql, { raw, type Sql } from 'sql-template-tag';
import type { Import } from '../../entities/import.js';
import { deleteSpend } from '../ad-spend.js';
import { logActivity, logRows } from '../change-log.js';
import { eachRow, query, queryOne, type Db } from '../database.js';
import { deleteRates } from '../exchange-rates.js';
import { deletePlayers } from '../identities/delete-players.js';
import { whileLocked, type LockMode } from '../locks.js';
import { markDaysChanged } from '../summaries/changes.js';
import { beginWrites, inWriteTransaction, type WriteTarget } from '../write/target.js';
import { requireImport } from './records.js';

const ROWS_PER_COMMIT = 50_000;
/** Every writer of the game waits while a batch of players is deleted. */
const PLAYERS_PER_COMMIT = 1000;

/** How many rows of each kind an undo deleted. */
export type DeletedCounts = Record<'events' | 'battles' | 'exposures' | 'players', number> & {
  rates?: number;
  costs?: number;
};

/**
 * Deletes the rows that an import added, except on expired days, and then the players that only undone imports know of. It
 * waits for the game's running imports, and commits in batches: if it is killed, running it again deletes the rest.
 */
export async function deleteImportedRows(
  pool: Db,
  id: number,
  {
    dryRun,
    signal = new AbortController().signal,
    onProgress,
  }: { dryRun?: boolean; signal?: AbortSignal; onProgress?: (fraction: number) => void },
): Promise<DeletedCounts> {
  const { gameId } = await requireImport(pool, id);
  return whileLocked(pool, ['importing', gameId], signal, async () => {
    const undone = await requireImport(pool, id);
    await query(pool, sql`UPDATE imports SET status = 'UNDOING' WHERE id = ${id} AND status <> 'UNDONE'`);
    const deleted = { events: 0, battles: 0, exposures: 0, players: 0 };
    if (undone.kind === 'rates') return { ...deleted, rates: await deleteRates(pool, gameId, id) };
    if (undone.kind === 'spend') return { ...deleted, costs: await deleteSpend(pool, gameId, id) };
    // A merge may move rows to a player whose turn has passed, so this goes on until none is left.
    for (let batches; (batches = await playersInBatches(pool, undone)).length > 0;) {
      for (const [index, playerIds] of batches.entries()) {
        const counts = await inWriteTransaction(pool, (db) => deleteRows(db, undone, playerIds));
        for (const kind of ['events', 'battles', 'exposures'] as const) deleted[kind] += counts[kind];
        onProgress?.((index + 1) / batches.length);
      }
    }
    return { ...deleted, players: await deleteEmptyPlayers(pool, gameId, dryRun ? 'shared' : 'exclusive') };
  });
}

export async function markUndone(db: Db, id: number): Promise<void> {
  await query(
    db,
    sql`UPDATE imports SET status = 'UNDONE', undone_at = coalesce(undone_at, now()) WHERE id = ${id}`,
  );
}

/** For each table that an undo deletes from, builds its name with a WHERE clause for the import's unexpired rows. */
function importedRows(
  { id, gameId, earliest, latest }: Import,
  { expiredBefore }: Pick<WriteTarget, 'expiredBefore'>,
): Record<'events' | 'battles' | 'exposures', Sql> {
  const isImported = sql`game_id = ${gameId} AND import_id = ${id}`;
  const isKept = (time: Sql): Sql =>
    sql`${time} BETWEEN ${earliest} AND ${latest} AND ${time} >= ${expiredBefore ?? '-infinity'}`;
  return {
    events: sql`events WHERE ${isImported} AND ${isKept(sql`occurred_at`)}`,
    battles: sql`battles WHERE ${isImported} AND ${isKept(sql`played_at`)}`,
    exposures: sql`exposures WHERE ${isImported}`,
  };
}

/** Lists the players who have rows of an import, in order, and cut into batches of about `ROWS_PER_COMMIT` rows. */
async function playersInBatches(db: Db, undone: Import): Promise<string[][]> {
  const game = await queryOne<Pick<WriteTarget, 'expiredBefore'>>(
    db,
    sql`SELECT expired_before AS "expiredBefore" FROM games WHERE id = ${undone.gameId}`,
  );
  const { events, battles, exposures } = importedRows(undone, game);
  const batches: string[][] = [];
  let room = 0;
  await eachRow(
    db,
    sql`SELECT player_id, count(*) FROM (
          SELECT player_id FROM ${events} UNION ALL SELECT player_id FROM ${battles} UNION ALL SELECT player_id FROM ${exposures}
        ) imported GROUP BY 1 ORDER BY 1`,
    ([playerId, rows]) => {
      if (room <= 0) {
        batches.push([]);
        room = ROWS_PER_COMMIT;
      }
      batches.at(-1)!.push(playerId as string);
      room -= rows as number;
    },
  );
  return batches;
}

/** Deletes some players' rows of an import, and marks those players and days as changed. */
async function deleteRows(
  db: Db,
  undone: Import,
  playerIds: string[],
): Promise<Pick<DeletedCounts, 'events' | 'battles' | 'exposures'>> {
  const game = await beginWrites(db, undone.gameId);
  const { events, battles, exposures } = importedRows(undone, game);
  const ofPlayers = sql`player_id = ANY(${playerIds})`;
  return queryOne(
    db,
    sql`WITH gone_events AS (DELETE FROM ${events} AND ${ofPlayers} RETURNING player_id, event_id, occurred_at),
        gone_battles AS (DELETE FROM ${battles} AND ${ofPlayers} RETURNING player_id, match_id AS event_id, played_at AS occurred_at),
        gone_exposures AS (DELETE FROM ${exposures} AND ${ofPlayers} RETURNING player_id),
        logged_events AS (${logActivity(game.id, 'events', sql`gone_events`)}),
        logged_battles AS (${logActivity(game.id, 'battles', sql`gone_battles`)}),
        logged_exposures AS (${logRows(game.id, 'exposures', sql`gone_exposures`)}),
        marked AS (INSERT INTO player_changes (game_id, player_id) SELECT ${game.id}, unnest(${playerIds}::text[])),
        ${markDaysChanged(game, sql`(TABLE gone_events UNION ALL TABLE gone_battles) gone`, 'changed')}
        SELECT (SELECT count(*) FROM gone_events) AS events, (SELECT count(*) FROM gone_battles) AS battles,
               (SELECT count(*) FROM gone_exposures) AS exposures`,
  );
}

/**
 * Deletes the players who have no activity or exposure, and whose profiles only undone imports wrote. Returns how many. A
 * write of events doesn't lock its player's row, so a deletion that will be committed needs the write lock exclusively.
 */
async function deleteEmptyPlayers(pool: Db, gameId: number, mode: LockMode): Promise<number> {
  // A scalar subquery is an index lookup for each player, whatever the planner's statistics say.
  const hasNone = (table: string): Sql =>
    sql`(SELECT true FROM ${raw(table)} t WHERE t.game_id = ${gameId} AND t.player_id = p.player_id LIMIT 1) IS NULL`;
  const emptyPlayers = async (db: Db, among: Sql): Promise<string[]> => {
    const { ids } = await queryOne<{ ids: string[] }>(
      db,
      sql`SELECT coalesce(json_agg(player_id ORDER BY player_id), '[]') AS ids FROM players p
          WHERE game_id = ${gameId} AND ${among}
            AND import_ids <@ ARRAY(SELECT id FROM imports WHERE game_id = ${gameId} AND status IN ('UNDOING', 'UNDONE'))
            AND ${hasNone('events')} AND ${hasNone('battles')} AND ${hasNone('expired_days')} AND ${hasNone('exposures')}`,
    );
    return ids;
  };

  const candidates = await emptyPlayers(pool, sql`true`);
  let deleted = 0;
  for (let start = 0; start < candidates.length; start += PLAYERS_PER_COMMIT) {
    deleted += await inWriteTransaction(pool, async (db) => {
      const game = await beginWrites(db, gameId, mode);
      const ids = await emptyPlayers(
        db,
        sql`player_id = ANY(${candidates.slice(start, start + PLAYERS_PER_COMMIT)})`,
      );
      await deletePlayers(db, game, ids);
      return ids.length;
    });
  }
  return deleted;
}

/** Lists the later imports that read rows of the same time as `undone`, and found some of theirs already stored. */
export async function laterOverlappingImports(db: Db, undone: Import): Promise<number[]> {
  const rows = await query<{ id: number }>(
    db,
    sql`SELECT id FROM imports
        WHERE game_id = ${undone.gameId} AND kind = ${undone.kind} AND id > ${undone.id} AND status = 'FINISHED'
          AND (counts -> 'duplicates')::bigint > 0 AND (earliest <= ${undone.latest} AND latest >= ${undone.earliest}) IS NOT FALSE
        ORDER BY id`,
  );
  return rows.map(({ id }) => id);
}
