import sql, { type Sql } from 'sql-template-tag';
import { Rejection } from '../entities/rejection.js';
import { columnsOf, query, queryOne, type Db } from './database.js';
import { pager, type Order, type Page, type PageRequest } from './paging.js';

const NEWEST_FIRST: Order<Rejection> = {
  direction: 'DESC',
  keys: [{ column: 'r.id', type: 'bigint', of: (rejection) => rejection.id }],
};

/** Chooses among a game's rejections: the rows and messages that could not be stored. `source` matches as a prefix. */
export interface RejectionFilter {
  source?: string | null;
  since?: Date | null;
}

/** Builds a FROM and WHERE clause that selects the filter's rejections as `r`. */
function matching(gameId: number, { source, since }: RejectionFilter): Sql {
  return sql`rejections r WHERE game_id = ${gameId} AND starts_with(source, ${source ?? ''})
             AND rejected_at >= ${since ?? '-infinity'}`;
}

export async function pageRejections(
  db: Db,
  gameId: number,
  filter: RejectionFilter,
  request: PageRequest,
): Promise<Page<Rejection>> {
  const paging = pager(NEWEST_FIRST, request);
  const rows = await query<Rejection>(
    db,
    sql`SELECT ${columnsOf(db, Rejection, 'r')} FROM ${matching(gameId, filter)} AND ${paging.after} ${paging.orderAndLimit}`,
  );
  return paging.toPage(rows);
}

export async function countRejections(db: Db, gameId: number, filter: RejectionFilter): Promise<number> {
  return (await queryOne<{ count: number }>(db, sql`SELECT count(*) FROM ${matching(gameId, filter)}`)).count;
}
