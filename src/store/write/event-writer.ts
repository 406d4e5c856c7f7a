import sql, { type Sql } from 'sql-template-tag';
import type { Event } from '../../entities/event.js';
import { queryOne, type Db } from '../database.js';
import { EXPOSURE_EVENTS, IS_EXPOSURE, writeExposureEvents } from './exposure-writer.js';
import { withOwners, type WriteTarget } from './target.js';
import { writeActivity, type Writer } from './writer.js';

export interface EventRecord extends Omit<Event, 'gameId'> {
  /** False when `eventId` is only a digest of the content, which equal rows of a file share. */
  hasOwnId: boolean;
}

export const eventWriter: Writer<EventRecord> = {
  table: 'events',
  time: sql`occurred_at`,
  fields: {
    playerId: 'text',
    eventId: 'text',
    hasOwnId: 'boolean',
    name: 'text',
    occurredAt: 'timestamptz',
    properties: 'jsonb',
  },

  // Numbering equal rows here, where a sort can spill to disk, keeps memory flat for a file of any size.
  arrange: sql`
    SELECT player_id, name, occurred_at, properties,
           CASE WHEN has_own_id THEN event_id
                ELSE event_id || '.' || row_number() OVER (PARTITION BY player_id, event_id, file ORDER BY position)
           END AS event_id
    FROM incoming
    ORDER BY player_id, incoming.event_id, file, position`,

  write: async (db, game, rows) =>
    (await writeEvents(db, game, rows)) + (await writeExposureEvents(db, game, rows)),
};

/** For records that are in hand. Looking for exposures would have Postgres parse them a second time. */
export function writerOf(events: readonly EventRecord[]): Writer<EventRecord> {
  return events.some(({ name }) => EXPOSURE_EVENTS.includes(name))
    ? eventWriter
    : { ...eventWriter, write: writeEvents };
}

function writeEvents(db: Db, game: WriteTarget, rows: Sql): Promise<number> {
  return writeActivity(
    db,
    game,
    sql`INSERT INTO events (game_id, player_id, event_id, name, occurred_at, properties)
        SELECT ${game.id}, owner_id, event_id, name, occurred_at, properties FROM ${withOwners(game, rows)} arranged WHERE NOT ${IS_EXPOSURE}
        ON CONFLICT DO NOTHING
        RETURNING player_id, occurred_at, NULL::text AS player_name`,
    { hasNames: false },
  );
}

/**
 * Counts the incoming events whose player and id belong to an earlier event, incoming or stored, of another name or
 * time. `byContent` counts other properties too.
 */
export async function countReusedIds(
  db: Db,
  incoming: Sql,
  gameId: number | null,
  byContent: boolean,
): Promise<number> {
  const content = sql`name, occurred_at, CASE WHEN ${byContent} THEN properties END AS properties`;
  const { reused } = await queryOne<{ reused: number }>(
    db,
    sql`WITH identified AS (SELECT * FROM ${incoming} incoming WHERE has_own_id),
        versions AS (
          SELECT player_id, event_id, ${content} FROM identified
          UNION
          SELECT player_id, event_id, ${content} FROM events
          WHERE game_id = ${gameId} AND (player_id, event_id) IN (SELECT player_id, event_id FROM identified)
        )
        SELECT coalesce(sum(others), 0)::bigint AS reused
        FROM (SELECT count(*) - 1 AS others FROM versions GROUP BY player_id, event_id) ids`,
  );
  return reused;
}
