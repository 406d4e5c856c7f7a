import sql from 'sql-template-tag';
import type { Event } from '../../entities/event.js';
import type { Game } from '../../entities/game.js';
import type { Import } from '../../entities/import.js';
import { query, queryOne, type Db } from '../database.js';
import { localDay } from '../days.js';
import { paymentsOfEvents } from '../payments.js';

const PREVIEWED_EVENTS = 5;

/** A summary of the events that an import added. */
export interface AddedEvents {
  /** The earliest few. */
  events: Pick<Event, 'playerId' | 'eventId' | 'name' | 'occurredAt' | 'properties'>[];
  /** The first and last of their days in the game's time zone. Null if there are none. */
  from: string | null;
  to: string | null;
  players: number;
  /** The exact total in each currency. Null if the game has no revenue setting. */
  revenue: { currency: string | null; amount: string }[] | null;
}

export async function summariseAddedEvents(
  db: Db,
  game: Pick<Game, 'id' | 'timezone' | 'revenueSettings'>,
  { id, earliest, latest }: Import,
): Promise<AddedEvents> {
  const isAdded = sql`game_id = ${game.id} AND import_id = ${id} AND occurred_at BETWEEN ${earliest} AND ${latest}`;
  const events = await query<AddedEvents['events'][number]>(
    db,
    sql`SELECT player_id AS "playerId", event_id AS "eventId", name, occurred_at AS "occurredAt", properties
        FROM events WHERE ${isAdded} ORDER BY occurred_at, player_id, event_id LIMIT ${PREVIEWED_EVENTS}`,
  );
  const day = localDay(sql`occurred_at`, game.timezone);
  const totals = await queryOne<Pick<AddedEvents, 'from' | 'to' | 'players'>>(
    db,
    sql`SELECT min(${day}) AS from, max(${day}) AS to, count(DISTINCT player_id) AS players FROM events WHERE ${isAdded}`,
  );
  if (game.revenueSettings.length === 0) return { events, ...totals, revenue: null };
  const revenue = await query<{ currency: string | null; amount: string }>(
    db,
    sql`SELECT payment ->> 1 AS currency, trim_scale(sum((payment ->> 2)::numeric))::text AS amount
        FROM (${paymentsOfEvents(sql`events WHERE ${isAdded}`, day, game.revenueSettings)}) payers, LATERAL jsonb_array_elements(payments) payment
        WHERE payment ->> 2 IS NOT NULL GROUP BY 1 ORDER BY 1`,
  );
  return { events, ...totals, revenue };
}

/** Counts the stored events of each of these players who has any. */
export async function countEventsOf(
  db: Db,
  gameId: number,
  playerIds: string[],
): Promise<Map<string, number>> {
  const rows = await query<{ id: string; count: number }>(
    db,
    sql`SELECT player_id AS id, count(*) FROM events WHERE game_id = ${gameId} AND player_id = ANY(${playerIds}) GROUP BY 1`,
  );
  return new Map(rows.map(({ id, count }) => [id, count]));
}
