import sql, { raw, type Sql } from 'sql-template-tag';
import { CLAN_COLUMNS, ClanEntity, type Clan } from '../entities/clan.js';
import type { Condition } from '../entities/condition.js';
import { allOf, type Fields } from './conditions.js';
import { columnsOf, query, queryOne, snakeCase, type Db } from './database.js';
import { pager, type Order, type Page, type PageRequest } from './paging.js';

const BY_TAG: Order<Clan> = {
  direction: 'ASC',
  keys: [{ column: 'c.tag', type: 'text', of: (clan) => clan.tag }],
};

const CLAN_FIELDS: Fields = {
  properties: sql`c.properties`,
  builtIn: Object.fromEntries(
    ['tag', ...Object.keys(CLAN_COLUMNS)].map((name) => [name, raw(`c.${snakeCase(name)}`)]),
  ),
};

type Conditions = Condition[] | null | undefined;

export function findClans(db: Db, gameId: number, tags: readonly string[]): Promise<Clan[]> {
  return query<Clan>(
    db,
    sql`SELECT ${columnsOf(db, ClanEntity, 'c')} FROM clans c WHERE game_id = ${gameId} AND tag = ANY(${tags})`,
  );
}

export async function pageClans(
  db: Db,
  gameId: number,
  conditions: Conditions,
  request: PageRequest,
): Promise<Page<Clan>> {
  const paging = pager(BY_TAG, request);
  const rows = await query<Clan>(
    db,
    sql`SELECT ${columnsOf(db, ClanEntity, 'c')} ${matching(gameId, conditions)} AND ${paging.after} ${paging.orderAndLimit}`,
  );
  return paging.toPage(rows);
}

export async function countClans(db: Db, gameId: number, conditions: Conditions): Promise<number> {
  return (await queryOne<{ count: number }>(db, sql`SELECT count(*) ${matching(gameId, conditions)}`)).count;
}

function matching(gameId: number, conditions: Conditions): Sql {
  return sql`FROM clans c WHERE game_id = ${gameId} AND ${allOf(CLAN_FIELDS, conditions)}`;
}
