import sql, { raw, type Sql } from 'sql-template-tag';
import { ClanEntity, type Clan } from '../../entities/clan.js';
import type { Condition } from '../../entities/condition.js';
import { compileConditions } from '../conditions.js';
import { columnsOf, query, queryOne, type Db } from '../database.js';
import { fieldValue, isBuiltIn } from '../fields.js';
import { checkPageSize, pager, offsetPager, type Order, type Page, type PageRequest } from '../paging.js';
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

/** Returns a page of the clans that match `where`, sorted by `orderBy`, or by tag if there is none. */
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
  const paging = offsetPager(request);
  return paging.toPage(
    await query<Clan>(db, sql`${clans} ORDER BY ${orderByTerms(orderBy)}, tag ${paging.limit}`),
  );
}

/** Builds the `ORDER BY` terms for a field. A property may hold any type, so its numbers come first, in numeric order. */
function orderByTerms({ field, ascending }: ClanOrder): Sql {
  const direction = raw(ascending ? 'ASC NULLS LAST' : 'DESC NULLS LAST');
  const { key, number } = fieldValue(CLAN_FIELDS, field);
  const byKey = sql`${key.sql} ${direction}`;
  return isBuiltIn(CLAN_FIELDS, field) ? byKey : sql`${number()} ${direction}, ${byKey}`;
}

/**
 * Returns a page of the clans ranked by the numeric field `by`, highest first. Clans without a number there are left
 * out, and tied clans share a rank.
 */
export async function pageRanking(
  db: Db,
  gameId: number,
  { by, location, where }: { by: string; location?: string | null; where?: Conditions },
  request: PageRequest,
): Promise<Page<RankedClan>> {
  checkPageSize(request.first);
  const paging = offsetPager(request);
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

/** Returns the SQL that follows `FROM` for the clans that match some conditions. It ends in a `WHERE` clause. */
function matchingClans(gameId: number, conditions: Conditions): Sql {
  return sql`clans c WHERE game_id = ${gameId} AND ${compileConditions(CLAN_FIELDS, conditions)}`;
}
