import sql, { raw, type Sql } from 'sql-template-tag';
import { ClanEntity, type Clan } from '../../entities/clan.js';
import type { Condition } from '../../entities/condition.js';
import { allOf } from '../conditions.js';
import { columnsOf, query, queryOne, type Db } from '../database.js';
import { fieldValue, isBuiltIn } from '../fields.js';
import { checkPageSize, pager, placePager, type Order, type Page, type PageRequest } from '../paging.js';
import { clanFields } from './fields.js';

const CLAN_FIELDS = clanFields();

const BY_TAG: Order<Clan> = {
  direction: 'ASC',
  keys: [{ column: 'c.tag', type: 'text', of: (clan) => clan.tag }],
};

type Conditions = Condition[] | null | undefined;

export interface ClanOrder {
  field: string;
  ascending: boolean;
}

export interface RankedClan {
  rank: number;
  value: number;
  clan: Clan;
}

export function findClans(db: Db, gameId: number, tags: readonly string[]): Promise<Clan[]> {
  return query<Clan>(
    db,
    sql`SELECT ${columnsOf(db, ClanEntity, 'c')} FROM clans c WHERE game_id = ${gameId} AND tag = ANY(${tags})`,
  );
}

export async function pageClans(
  db: Db,
  gameId: number,
  { where, orderBy }: { where?: Conditions; orderBy?: ClanOrder | null },
  request: PageRequest,
): Promise<Page<Clan>> {
  const clans = sql`SELECT ${columnsOf(db, ClanEntity, 'c')} FROM ${matchingClans(gameId, where)}`;
  if (!orderBy) {
    const paging = pager(BY_TAG, request);
    return paging.toPage(await query<Clan>(db, sql`${clans} AND ${paging.after} ${paging.orderAndLimit}`));
  }
  checkPageSize(request.first);
  const paging = placePager(request);
  return paging.toPage(
    await query<Clan>(db, sql`${clans} ORDER BY ${sorting(orderBy)}, tag ${paging.limit}`),
  );
}

/** A property may hold anything, so its numbers go first, as numbers. */
function sorting({ field, ascending }: ClanOrder): Sql {
  const direction = raw(ascending ? 'ASC NULLS LAST' : 'DESC NULLS LAST');
  const { key, number } = fieldValue(CLAN_FIELDS, field);
  const byKey = sql`${key.sql} ${direction}`;
  return isBuiltIn(CLAN_FIELDS, field) ? byKey : sql`${number()} ${direction}, ${byKey}`;
}

/** The highest first, of the clans that have the number. Equal ones share a rank. */
export async function pageRanking(
  db: Db,
  gameId: number,
  { by, location, where }: { by: string; location?: string | null; where?: Conditions },
  request: PageRequest,
): Promise<Page<RankedClan>> {
  checkPageSize(request.first);
  const paging = placePager(request);
  const value = fieldValue(CLAN_FIELDS, by).number();
  const rows = await query<Clan & { rank: number; value: number }>(
    db,
    sql`SELECT rank() OVER (ORDER BY value DESC), * FROM (
          SELECT ${columnsOf(db, ClanEntity, 'c')}, ${value}::double precision AS value FROM ${matchingClans(gameId, where)}
            AND ${location == null ? sql`true` : sql`location = ${location}`} AND ${value} IS NOT NULL
          ORDER BY ${value} DESC NULLS LAST, tag LIMIT ${paging.end}
        ) top
        ORDER BY 1, tag ${paging.limit}`,
  );
  return paging.toPage(rows.map((clan) => ({ rank: clan.rank, value: clan.value, clan })));
}

export async function countClans(db: Db, gameId: number, conditions: Conditions): Promise<number> {
  return (
    await queryOne<{ count: number }>(db, sql`SELECT count(*) FROM ${matchingClans(gameId, conditions)}`)
  ).count;
}

function matchingClans(gameId: number, conditions: Conditions): Sql {
  return sql`clans c WHERE game_id = ${gameId} AND ${allOf(CLAN_FIELDS, conditions)}`;
}
