import sql from 'sql-template-tag';
import { Battle } from '../entities/battle.js';
import { columnsOf, query, queryOne, type Db } from './database.js';
import { pager, pagesBy, type Order, type Page, type PageRequest } from './paging.js';

const NEWEST_FIRST: Order<Battle> = {
  direction: 'DESC',
  keys: [
    { column: 'b.played_at', type: 'timestamptz', of: (battle) => battle.playedAt },
    { column: 'b.player_id', type: 'text', of: (battle) => battle.playerId },
    { column: 'b.match_id', type: 'text', of: (battle) => battle.matchId },
  ],
};

export async function pageBattles(db: Db, gameId: number, request: PageRequest): Promise<Page<Battle>> {
  const paging = pager(NEWEST_FIRST, request);
  const rows = await query<Battle>(
    db,
    sql`SELECT ${columnsOf(db, Battle, 'b')} FROM battles b
        WHERE game_id = ${gameId} AND ${paging.after} ${paging.orderAndLimit}`,
  );
  return paging.toPage(rows);
}

export async function countBattles(db: Db, gameId: number): Promise<number> {
  return (await queryOne<{ count: number }>(db, sql`SELECT count(*) FROM battles WHERE game_id = ${gameId}`))
    .count;
}

/** One page for each player, in one statement. */
export async function pagePlayersBattles(
  db: Db,
  gameId: number,
  playerIds: readonly string[],
  request: PageRequest,
): Promise<Page<Battle>[]> {
  const paging = pager(NEWEST_FIRST, request);
  const rows = await query<Battle>(
    db,
    sql`SELECT page.* FROM players p, LATERAL (
          SELECT ${columnsOf(db, Battle, 'b')} FROM battles b
          WHERE b.game_id = p.game_id AND b.player_id = p.player_id AND ${paging.after} ${paging.orderAndLimit}
        ) page
        WHERE p.game_id = ${gameId} AND p.player_id = ANY(${playerIds})
        ORDER BY "playedAt" DESC, "matchId" DESC`,
  );
  return pagesBy('playerId', playerIds, rows, paging);
}

export function countPlayersBattles(
  db: Db,
  gameId: number,
  playerIds: readonly string[],
): Promise<{ playerId: string; count: number }[]> {
  return query(
    db,
    sql`SELECT player_id AS "playerId", count(*) FROM battles
        WHERE game_id = ${gameId} AND player_id = ANY(${playerIds}) GROUP BY player_id`,
  );
}
