import sql, { type Sql } from 'sql-template-tag';
import type { Battle } from '../../entities/battle.js';
import { PollGap, type PollTarget } from '../../entities/polling.js';
import { columnsOf, query, queryOne, type Db } from '../database.js';
import { isErased } from '../identities/erased.js';
import { pager, type Order, type Page, type PageRequest } from '../paging.js';

const NEWEST_FIRST: Order<PollGap> = {
  direction: 'DESC',
  keys: [
    { column: 'g.ends_at', type: 'timestamptz', of: (gap) => gap.endsAt },
    { column: 'g.player_id', type: 'text', of: (gap) => gap.playerId },
  ],
};

/**
 * Records a gap if battles may have dropped out of a player's log between two polls, and returns whether it did. Call it
 * with a full battle log, before storing that log. There is a gap if none of the log's battles is stored yet. It ends at
 * the log's oldest battle, and begins at the last stored battle or at `completeUntil`, the time up to which the last poll
 * saw everything, whichever is later. A player's first log has no gap before it: their start is uncertain instead.
 */
export async function recordGap(
  db: Db,
  { gameId, key: playerId }: PollTarget,
  completeUntil: Date | null,
  log: Pick<Battle, 'matchId' | 'playedAt'>[],
): Promise<boolean> {
  const oldest = new Date(Math.min(...log.map(({ playedAt }) => playedAt.getTime())));
  const recorded = await query(
    db,
    sql`INSERT INTO poll_gaps (game_id, player_id, starts_at, ends_at)
        SELECT ${gameId}, ${playerId}, starts_at, ${oldest}
        FROM (
          SELECT greatest(max(played_at) FILTER (WHERE played_at <= ${oldest}), ${completeUntil && completeUntil < oldest ? completeUntil : null}) AS starts_at,
                 bool_or(match_id = ANY(${log.map(({ matchId }) => matchId)})) AS has_overlap
          FROM battles WHERE game_id = ${gameId} AND player_id = ${playerId}
        ) stored
        WHERE starts_at IS NOT NULL AND has_overlap IS NOT TRUE AND NOT ${isErased(gameId, sql`${playerId}::text`)}
        ON CONFLICT DO NOTHING RETURNING 1`,
  );
  return recorded.length > 0;
}

function matchingGaps(gameId: number, playerId: string | null): Sql {
  return sql`poll_gaps g WHERE game_id = ${gameId} AND player_id = coalesce(${playerId}, player_id)`;
}

export async function pageGaps(
  db: Db,
  gameId: number,
  playerId: string | null,
  request: PageRequest,
): Promise<Page<PollGap>> {
  const paging = pager(NEWEST_FIRST, request);
  const rows = await query<PollGap>(
    db,
    sql`SELECT ${columnsOf(db, PollGap, 'g')} FROM ${matchingGaps(gameId, playerId)} AND ${paging.after} ${paging.orderAndLimit}`,
  );
  return paging.toPage(rows);
}

export async function countGaps(db: Db, gameId: number, playerId: string | null): Promise<number> {
  return (await queryOne<{ count: number }>(db, sql`SELECT count(*) FROM ${matchingGaps(gameId, playerId)}`))
    .count;
}
