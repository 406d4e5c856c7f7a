import sql, { raw, type Sql } from 'sql-template-tag';
import { Battle } from '../entities/battle.js';
import { Event } from '../entities/event.js';
import { columnsOf, query, snakeCase, type Db } from './database.js';
import { pager, pagesBy, type Page, type Pager, type PageRequest } from './paging.js';

/** Describes a table of events or battles, so that its rows can be paged newest first. */
export interface ActivityTable<Row> {
  name: string;
  entity: new () => Row;
  /** The field with the row's time. */
  time: keyof Row & string;
  /** The field that breaks ties between one player's rows with the same time. */
  id: keyof Row & string;
}

export const BATTLES: ActivityTable<Battle> = {
  name: 'battles',
  entity: Battle,
  time: 'playedAt',
  id: 'matchId',
};

/** The view `activity`, which has all events, and each battle as an event named `battle`. */
export const EVENTS: ActivityTable<Event> = {
  name: 'activity',
  entity: Event,
  time: 'occurredAt',
  id: 'eventId',
};

/** Reads a page of a game's events or battles that meet `condition`, which refers to the row as `e`. */
export async function pageActivity<Row extends { playerId: string }>(
  db: Db,
  table: ActivityTable<Row>,
  gameId: number,
  request: PageRequest,
  condition: Sql = sql`true`,
): Promise<Page<Row>> {
  const paging = newestFirst(table, request);
  return paging.toPage(
    await query<Row>(db, selectPage(db, table, paging, sql`e.game_id = ${gameId} AND ${condition}`)),
  );
}

/** Reads a page of events or battles for each player in one statement. Pages come in the order of `playerIds`. */
export async function pagePlayersActivity<Row extends { playerId: string }>(
  db: Db,
  table: ActivityTable<Row>,
  gameId: number,
  playerIds: readonly string[],
  request: PageRequest,
): Promise<Page<Row>[]> {
  const paging = newestFirst(table, request);
  const page = selectPage(db, table, paging, sql`e.game_id = p.game_id AND e.player_id = p.player_id`);
  const rows = await query<Row>(
    db,
    sql`SELECT page.* FROM players p, LATERAL (${page}) page
        WHERE p.game_id = ${gameId} AND p.player_id = ANY(${playerIds})
        ORDER BY ${raw(`"${table.time}" DESC, "${table.id}" DESC`)}`,
  );
  return pagesBy('playerId', playerIds, rows, paging);
}

function newestFirst<Row extends { playerId: string }>(
  { time, id }: ActivityTable<Row>,
  request: PageRequest,
): Pager<Row> {
  const keys = [time, 'playerId' as const, id].map((field) => ({
    column: `e.${snakeCase(field)}`,
    type: field === time ? ('timestamptz' as const) : ('text' as const),
    of: (row: Row) => row[field] as string | Date,
  }));
  return pager({ direction: 'DESC', keys }, request);
}

function selectPage<Row extends object>(
  db: Db,
  table: ActivityTable<Row>,
  paging: Pager<Row>,
  condition: Sql,
): Sql {
  return sql`SELECT ${columnsOf(db, table.entity, 'e')} FROM ${raw(table.name)} e
             WHERE ${condition} AND ${paging.after} ${paging.orderAndLimit}`;
}
