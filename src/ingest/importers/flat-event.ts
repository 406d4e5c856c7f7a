import { isIP } from 'node:net';
import { PROPERTY_BAG_PREFIX, PLAYER_SPELLINGS } from '../field-mapping.js';
import {
  checkId,
  checkKey,
  eventRecord,
  isNoId,
  looseName,
  RecordError,
  type EventRecord,
} from '../records.js';
import { DOTTED } from '../values/times.js';
import type { FlatRecord } from './flat-records.js';
import type { FileLayout } from './importer.js';

/** The fields of an event, each with the column headers that may hold it, in tiers from best to worst. */
export const EVENT_FIELDS = {
  // A web server's log may identify a player only by the host name that they requested.
  player: { isRequired: true, spellings: [...PLAYER_SPELLINGS, 'host'] },
  time: {
    isRequired: true,
    tiersInBag: 2,
    spellings: [
      'eventtime eventtimestamp occurredat',
      'timestamp',
      'datetime eventdatetime playedat battletime',
      'time ts timeutc timestamputc timestampms datetimeutc eventtimeutc unixtime epoch',
      'loggedat eventdate',
      // Beside a date, `created_at` may be the account's.
      'createdat date',
      'day',
    ],
  },
  /** For files that keep the date apart from the time of day. */
  date: { spellings: [] },
  event: { spellings: ['event eventname', 'eventtype', 'action activity', 'name type'] },
  id: { tiersInBag: 1, spellings: ['messageid insertid', 'eventid eventuuid', 'uuid', 'id'] },
};

export type EventField = keyof typeof EVENT_FIELDS;

/** The values to use for an event whose record has no name, time or id. */
export interface EventDefaults {
  name?: string | undefined;
  time?: Date;
  id?: string;
}

/** Converts a table's row, or a flat JSON message, to an event record. */
export function flatEvent(
  record: FlatRecord<EventField>,
  layout: FileLayout<EventField>,
  defaults: EventDefaults,
): EventRecord {
  const isHost = isPlayerColumnHost(layout);
  const playerId = isHost ? hostName(record.playerId()) : record.playerId();
  const time = defaults.time && record.field('time') === undefined ? defaults.time : timeOf(record, layout);
  const name = checkKey("event's name", record.field('event') ?? defaults.name);
  const properties = isHost
    ? { host: playerId, domain: domainOf(playerId), ...record.typedProperties() }
    : record.typedProperties();
  const id = record.field('id');
  const event = eventRecord(
    playerId,
    name,
    time,
    properties,
    isNoId(id) ? defaults.id : checkId("event's id", id),
  );
  if (!event.hasOwnId) event.eventId = idWithDottedTime(event, record, layout) ?? event.eventId;
  record.convert(event.properties);
  return event;
}

/**
 * Returns the generated id of an event whose time of day looks like `17.05.00`, or undefined for any other event.
 * Release 0.1.0 read such a time as a date, and the date column as a property. The id is still hashed that way, so that
 * a file which that release imported adds no duplicates.
 */
function idWithDottedTime(
  { playerId, name, properties }: EventRecord,
  record: FlatRecord<EventField>,
  { columns, conventions }: FileLayout<EventField>,
): string | undefined {
  if (columns.date === undefined) return undefined;
  const time = record.field('time');
  const asDate = typeof time === 'string' && DOTTED.test(time) && conventions.asDate(columns.time!, time);
  if (!asDate) return undefined;
  const withDate = {
    ...properties,
    [columns.date.replace(PROPERTY_BAG_PREFIX, '')]: record.field('date') ?? '',
  };
  return eventRecord(playerId, name, asDate, withDate).eventId;
}

/** Whether the player column is called `host`, so that players are identified by host name. */
export function isPlayerColumnHost({ columns: { player = '' } }: FileLayout<EventField>): boolean {
  return player.length < 8 && looseName(player) === 'host';
}

/** Normalises a `Host` header by lower-casing it and dropping its port: `Example.net:8080` gives `example.net`. */
function hostName(header: string): string {
  return isIP(header) ? header : header.toLowerCase().replace(/(?<=.):\d+$/, '');
}

/** Returns a host's parent domain: `example.net` for `user1.example.net`. An IP address or short name is unchanged. */
function domainOf(host: string): string {
  const labels = host.split('.');
  return labels.length > 2 && !isIP(host) ? labels.slice(1).join('.') : host;
}

/** Parses an event's time, joining the date and time columns if the file keeps them apart. */
function timeOf(record: FlatRecord<EventField>, { columns, conventions }: FileLayout<EventField>): Date {
  const time = record.field('time');
  if (columns.date === undefined) return conventions.time(columns.time!, time);
  const date = record.field('date');
  if (typeof date !== 'string' && typeof date !== 'number') throw new RecordError('The date is missing.');
  return conventions.time(columns.date, typeof time === 'string' ? `${date} ${time}` : date);
}
