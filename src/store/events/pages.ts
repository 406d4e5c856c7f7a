import sql from 'sql-template-tag';
import type { Condition, DateRange } from '../../entities/condition.js';
import { Event } from '../../entities/event.js';
import type { Game } from '../../entities/game.js';
import { allOf } from '../conditions.js';
import { columnsOf, query, type Db } from '../database.js';
import { during } from '../days.js';
import { NEEDS_RANGE, requireRawRows } from '../expiry/refusal.js';
import { pager, pagesBy, type Order, type Page, type PageRequest } from '../paging.js';
import { refuseMisspelledEventFields } from './catalogue.js';
import { eventFields } from './fields.js';

const NEWEST_FIRST: Order<Event> = {
  direction: 'DESC',
  keys: [
    { column: 'e.occurred_at', type: 'timestamptz', of: (event) => event.occurredAt },
    { column: 'e.player_id', type: 'text', of: (event) => event.playerId },
    { column: 'e.event_id', type: 'text', of: (event) => event.eventId },
  ],
};

export interface EventFilter {
  conditions?: Condition[] | null;
  during?: DateRange | null;
}

/** Battles are among the events, under the name `battle`. */
export async function pageEvents(
  db: Db,
  game: Game,
  filter: EventFilter,
  request: PageRequest,
): Promise<Page<Event>> {
  const paging = pager(NEWEST_FIRST, request);
  await refuseMisspelledEventFields(db, game, filter.conditions?.map(({ field }) => field) ?? []);
  if (filter.during?.from ?? filter.during?.to)
    await requireRawRows(db, game.id, filter.during.from, NEEDS_RANGE);
  const rows = await query<Event>(
    db,
    sql`SELECT ${columnsOf(db, Event, 'e')} FROM activity e
        WHERE game_id = ${game.id}
          AND ${during(sql`e.occurred_at`, filter.during, game.timezone)}
          AND ${allOf(eventFields(game), filter.conditions)}
          AND ${paging.after}
        ${paging.orderAndLimit}`,
  );
  return paging.toPage(rows);
}

/** One page for each player, in one statement. */
export async function pagePlayersEvents(
  db: Db,
  gameId: number,
  playerIds: readonly string[],
  request: PageRequest,
): Promise<Page<Event>[]> {
  const paging = pager(NEWEST_FIRST, request);
  const rows = await query<Event>(
    db,
    sql`SELECT page.* FROM players p, LATERAL (
          SELECT ${columnsOf(db, Event, 'e')} FROM activity e
          WHERE e.game_id = p.game_id AND e.player_id = p.player_id AND ${paging.after} ${paging.orderAndLimit}
        ) page
        WHERE p.game_id = ${gameId} AND p.player_id = ANY(${playerIds})
        ORDER BY "occurredAt" DESC, "eventId" DESC`,
  );
  return pagesBy('playerId', playerIds, rows, paging);
}
