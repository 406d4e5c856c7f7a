import sql from 'sql-template-tag';
import type { Game } from '../../entities/game.js';
import { GameSummary, type ActivityKind } from '../../entities/summaries.js';
import { localDay } from '../conditions.js';
import { columnsOf, query, queryOne, type Db } from '../database.js';

export interface SummaryState extends GameSummary {
  /** In the game's time zone, by the database's clock. */
  today: string;
}

export function readSummaryState(db: Db, game: Game): Promise<SummaryState> {
  return queryOne<SummaryState>(
    db,
    sql`SELECT ${columnsOf(db, GameSummary, 's')}, ${localDay(sql`now()`, game.timezone)} AS today
        FROM game_summaries s WHERE game_id = ${game.id}`,
  );
}

export function readActivityKinds(db: Db, gameId: number): Promise<Omit<ActivityKind, 'gameId'>[]> {
  return query(db, sql`SELECT id, event, mode, format FROM activity_kinds WHERE game_id = ${gameId}`);
}
