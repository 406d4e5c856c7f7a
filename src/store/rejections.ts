import sql from 'sql-template-tag';
import { Rejection } from '../entities/rejection.js';
import { columnsOf, query, type Db } from './database.js';
import { pager, type Order, type Page, type PageRequest } from './paging.js';

const NEWEST_FIRST: Order<Rejection> = {
  direction: 'DESC',
  keys: [{ column: 'r.id', type: 'bigint', of: (rejection) => rejection.id }],
};

export async function pageRejections(db: Db, gameId: number, request: PageRequest): Promise<Page<Rejection>> {
  const paging = pager(NEWEST_FIRST, request);
  const rows = await query<Rejection>(
    db,
    sql`SELECT ${columnsOf(db, Rejection, 'r')} FROM rejections r
        WHERE game_id = ${gameId} AND ${paging.after} ${paging.orderAndLimit}`,
  );
  return paging.toPage(rows);
}

export function countRejections(db: Db, gameId: number): Promise<number> {
  return db.countBy(Rejection, { gameId });
}
