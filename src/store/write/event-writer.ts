import sql, { empty, type Sql } from 'sql-template-tag';
import type { Event } from '../../entities/event.js';
import type { Db } from '../database.js';
import { EXPOSURE_EVENTS, IS_EXPOSURE, writeExposureEvents } from './exposure-writer.js';
import { importIdOfRow, withOwners, type WriteTarget } from './target.js';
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

  // Equal rows without ids of their own are numbered, so that each is stored. Doing that in SQL, where a sort can spill to
  // disk, keeps memory flat for a file of any size.
  arrange: sql`
    SELECT file, player_id, name, occurred_at, properties,
           CASE WHEN has_own_id THEN event_id
                ELSE event_id || '.' || row_number() OVER (PARTITION BY player_id, event_id, file ORDER BY position)
           END AS event_id
    FROM incoming
    ORDER BY player_id, incoming.event_id, file, position`,

  write: async (db, game, rows) =>
    (await writeEvents(db, game, rows)) + (await writeExposureEvents(db, game, rows)),
};

/**
 * Returns the writer for events that are in memory. If none has an exposure's name, the writer skips the statement that
 * stores exposures, which would have Postgres parse the events a second time.
 */
export function eventWriterFor(events: readonly EventRecord[]): Writer<EventRecord> {
  return events.some(({ name }) => EXPOSURE_EVENTS.includes(name))
    ? eventWriter
    : { ...eventWriter, write: writeEvents };
}

/** Stores the rows that are ordinary events, leaving out experiment exposures, and returns how many were new. */
export function writeEvents(db: Db, game: WriteTarget, rows: Sql): Promise<number> {
  return writeActivity(
    db,
    game,
    sql`INSERT INTO events (game_id, player_id, event_id, name, occurred_at, properties, import_id)
        SELECT ${game.id}, owner_id, event_id, name, occurred_at, properties, ${importIdOfRow(game)}
        FROM ${withOwners(game, rows)} arranged WHERE NOT ${IS_EXPOSURE}
        ${game.expectsNewRows ? empty : sql`ON CONFLICT DO NOTHING`}
        RETURNING player_id, event_id, occurred_at, NULL::text AS player_name`,
    'events',
  );
}
