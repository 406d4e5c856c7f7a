import sql, { type Sql } from 'sql-template-tag';
import type { PlayerFilter } from '../entities/condition.js';
import type { Game } from '../entities/game.js';
import { Player } from '../entities/player.js';
import { columnsOf, query, type Db } from './database.js';
import { pager, pagesBy, type Order, type Page, type PageRequest } from './paging.js';
import { isInSet, readsEvents, testsOf } from './player-sets/player-set.js';
import { PlayerTable } from './player-sets/player-table.js';
import { resolvePlayerFilter } from './player-sets/resolve.js';
import type { PlayerSet } from './player-sets/resolved.js';
import { POSTGRES_SCHEMA } from './reads/postgres.js';
import { measure, readsOf, type Reads } from './reads/reads.js';

const BY_ID: Order<Player> = {
  direction: 'ASC',
  keys: [{ column: 'p.player_id', type: 'text', of: (player) => player.playerId }],
};

export function findPlayers(db: Db, gameId: number, playerIds: readonly string[]): Promise<Player[]> {
  return query<Player>(
    db,
    sql`SELECT ${columnsOf(db, Player, 'p')} FROM players p WHERE game_id = ${gameId} AND player_id = ANY(${playerIds})`,
  );
}

/** The facts about a player's activity that are kept in their row of `player_summaries`. */
export interface PlayerHistory {
  playerId: string;
  startDay: string | null;
  lastActiveDay: string | null;
  activeDayCount: number;
  preferredMode: string | null;
}

export function findPlayerHistories(
  db: Db,
  gameId: number,
  playerIds: readonly string[],
): Promise<PlayerHistory[]> {
  return query<PlayerHistory>(
    db,
    sql`SELECT player_id AS "playerId", start_day AS "startDay", preferred_mode AS "preferredMode",
               active_days[cardinality(active_days)] AS "lastActiveDay", cardinality(active_days) AS "activeDayCount"
        FROM player_summaries WHERE game_id = ${gameId} AND player_id = ANY(${playerIds})`,
  );
}

/** Reads a page of the players in a set, or of all players for null. */
export async function pagePlayers(
  reads: Reads,
  set: PlayerSet | null,
  request: PageRequest,
): Promise<Page<Player>> {
  const { db, game } = reads;
  const paging = pager(BY_ID, request);
  const table = new PlayerTable(POSTGRES_SCHEMA, game);
  // Postgres walks its index of ids and stops when the page is full. A set that needs events can't stop early, so the
  // page's ids are found by a read, which can use the columnar copy.
  const test = testsOf(set).some(readsEvents)
    ? sql`p.player_id = ANY(${await listPlayerIds(reads, set, { afterKey: paging.cursor[0] as string | undefined, limit: request.first + 1 })})`
    : isInSet(table, set ?? { allOf: [] });
  const rows = await query<Player>(
    db,
    sql`SELECT ${columnsOf(db, Player, 'p')} FROM ${table.from()} WHERE ${table.where} AND ${test} AND ${paging.after} ${paging.orderAndLimit}`,
  );
  return paging.toPage(rows);
}

/** Lists the ids of the players in a set, in order: all of them, or else up to `limit` that come after `afterKey`. */
export async function listPlayerIds(
  reads: Reads,
  players: PlayerSet | null,
  { afterKey, limit }: { afterKey?: string | undefined; limit?: number } = {},
): Promise<string[]> {
  const ids: string[] = [];
  await reads.aggregate(
    {
      selection: { rows: 'players', players, afterKey },
      keys: [{ text: { own: 'key' } }],
      measures: [],
      order: [{ key: 0 }],
      ...(limit !== undefined && { slice: { offset: 0, limit } }),
    },
    ({ key }) => ids.push(key[0] as string),
  );
  return ids;
}

/** Reads a page of members for each clan in one statement. Pages come in the order of `tags`. */
export async function pageClansMembers(
  db: Db,
  gameId: number,
  tags: readonly string[],
  request: PageRequest,
): Promise<Page<Player>[]> {
  const paging = pager(BY_ID, request);
  const rows = await query<Player>(
    db,
    sql`SELECT ${columnsOf(db, Player, 'p')} FROM (
          SELECT *, row_number() OVER (PARTITION BY clan_tag ORDER BY player_id) AS member_number
          FROM players p WHERE game_id = ${gameId} AND clan_tag = ANY(${tags}) AND ${paging.after}
        ) p
        WHERE member_number <= ${request.first + 1} ORDER BY member_number`,
  );
  return pagesBy('clanTag', tags, rows, paging);
}

export function countClansMembers(
  db: Db,
  gameId: number,
  tags: readonly string[],
): Promise<{ tag: string; count: number }[]> {
  return query(
    db,
    sql`SELECT clan_tag AS tag, count(*) FROM players WHERE game_id = ${gameId} AND clan_tag = ANY(${tags}) GROUP BY 1`,
  );
}

export async function countPlayers(reads: Reads, players: PlayerSet | null): Promise<number> {
  return Number((await measure(reads, { rows: 'players', players }, { aggregate: 'COUNT' }))[0]);
}

/**
 * Finds which of some players match a filter, reading only their rows, and returns a map from each one's id to the SQL
 * expression `value`.
 */
export async function matchPlayers<Value>(
  db: Db,
  game: Game,
  filter: PlayerFilter | null,
  playerIds: readonly string[],
  value: Sql = sql`NULL`,
): Promise<Map<string, Value>> {
  const set = await resolvePlayerFilter(readsOf(db, game), filter, { playerIds });
  const table = new PlayerTable(POSTGRES_SCHEMA, game, playerIds);
  const test = isInSet(table, set ?? { allOf: [] });
  const rows = await query<{ id: string; value: Value }>(
    db,
    sql`SELECT p.player_id AS id, ${value} AS value FROM ${table.from()} WHERE ${table.where} AND ${test}`,
  );
  return new Map(rows.map((row) => [row.id, row.value]));
}

/** Lists the names of all the properties that some players have, in order. */
export async function propertyNamesOf(
  db: Db,
  gameId: number,
  playerIds: readonly string[],
): Promise<string[]> {
  const rows = await query<{ name: string }>(
    db,
    sql`SELECT DISTINCT jsonb_object_keys(properties) AS name FROM players WHERE game_id = ${gameId} AND player_id = ANY(${playerIds})`,
  );
  return rows.map((row) => row.name).sort();
}

/** Lists the property names in a sample of the game's players, which is enough to suggest a spelling. */
export async function samplePropertyNames(db: Db, game: Game): Promise<string[]> {
  const rows = await query<{ name: string }>(
    db,
    sql`SELECT DISTINCT jsonb_object_keys(properties) AS name
        FROM (SELECT properties FROM players WHERE game_id = ${game.id} LIMIT 2000) sample`,
  );
  return rows.map((row) => row.name);
}
