import sql from 'sql-template-tag';
import { query, queryOne, type Db } from './database.js';

export async function countBattles(db: Db, gameId: number): Promise<number> {
  return (await queryOne<{ count: number }>(db, sql`SELECT count(*) FROM battles WHERE game_id = ${gameId}`))
    .count;
}

/** Counts each of these players' battles. A player who has none is left out. */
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
