import { isIP } from 'node:net';
import { BAG, PLAYER } from '../field-mapping.js';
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

export const EVENT_FIELDS = {
  // A web server's log may know a player only by the host that they called.
  player: { isRequired: true, spellings: [...PLAYER, 'host'] },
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

/** What a source can say of an event whose record doesn't. */
export interface EventDefaults {
  name?: string | undefined;
  time?: Date;
  id?: string;
}

/** One row or flat message as an event. */
export function flatEvent(
  record: FlatRecord<EventField>,
  layout: FileLayout<EventField>,
  defaults: EventDefaults,
): EventRecord {
  const isHost = goesByHost(layout);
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
 * Release 0.1.0 took a time of day such as `17.05.00` for a date, and the date beside it for a property.
 * The event's id is made from that reading, so that a file which it imported adds nothing.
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
  const withDate = { ...properties, [columns.date.replace(BAG, '')]: record.field('date') ?? '' };
  return eventRecord(playerId, name, asDate, withDate).eventId;
}

export function goesByHost({ columns: { player = '' } }: FileLayout<EventField>): boolean {
  return player.length < 8 && looseName(player) === 'host';
}

/** The port and the case are no part of who called. */
function hostName(header: string): string {
  return isIP(header) ? header : header.toLowerCase().replace(/(?<=.):\d+$/, '');
}

/** `user1.example.net` is in `example.net`. An address, or a name with nothing to take off, is its own domain. */
function domainOf(host: string): string {
  const labels = host.split('.');
  return labels.length > 2 && !isIP(host) ? labels.slice(1).join('.') : host;
}

function timeOf(record: FlatRecord<EventField>, { columns, conventions }: FileLayout<EventField>): Date {
  const time = record.field('time');
  if (columns.date === undefined) return conventions.time(columns.time!, time);
  const date = record.field('date');
  if (typeof date !== 'string' && typeof date !== 'number') throw new RecordError('The date is missing.');
  return conventions.time(columns.date, typeof time === 'string' ? `${date} ${time}` : date);
}
