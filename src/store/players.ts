import sql, { type Sql } from 'sql-template-tag';
import type { PlayerFilter } from '../entities/condition.js';
import type { Game } from '../entities/game.js';
import { Player } from '../entities/player.js';
import { Segment } from '../entities/segment.js';
import { columnsOf, query, queryOne, type Db } from './database.js';
import { isInSegment } from './models/segments.js';
import { pager, pagesBy, type Order, type Page, type PageRequest } from './paging.js';
import { isInSet, resolvePlayerFilter } from './player-filter.js';
import { PLAYERS_WITH_SUMMARIES, POSTGRES_SCHEMA } from './reads/postgres.js';

/** Which players to list: those who meet a filter, those in a segment of any version of a model, or else all. */
type PlayerChoice = PlayerFilter | Segment | null | undefined;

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

export async function pagePlayers(
  db: Db,
  game: Game,
  filter: PlayerChoice,
  request: PageRequest,
): Promise<Page<Player>> {
  const paging = pager(BY_ID, request);
  const rows = await query<Player>(
    db,
    sql`SELECT ${columnsOf(db, Player, 'p')} FROM ${await matchingPlayers(db, game, filter)} AND ${paging.after} ${paging.orderAndLimit}`,
  );
  return paging.toPage(rows);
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

export async function countPlayers(db: Db, game: Game, filter: PlayerChoice): Promise<number> {
  return (
    await queryOne<{ count: number }>(
      db,
      sql`SELECT count(*) FROM ${await matchingPlayers(db, game, filter)}`,
    )
  ).count;
}

/** Builds a FROM and WHERE clause that selects the chosen players as `p`, with their summaries. */
export async function matchingPlayers(db: Db, game: Game, filter: PlayerChoice): Promise<Sql> {
  const set = filter instanceof Segment ? null : await resolvePlayerFilter(db, game, filter);
  const test = filter instanceof Segment ? isInSegment(filter) : set && isInSet(POSTGRES_SCHEMA, game, set);
  return sql`${PLAYERS_WITH_SUMMARIES} WHERE p.game_id = ${game.id} AND ${test ?? sql`true`}`;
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
