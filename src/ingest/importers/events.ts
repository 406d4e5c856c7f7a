import { MS_PER_DAY } from '../../analytics/calendar.js';
import { InputError } from '../../errors.js';
import { countReusedIds, eventWriter } from '../../store/write/event-writer.js';
import { FieldMapping, PLAYER } from '../field-mapping.js';
import {
  checkId,
  checkKey,
  eventRecord,
  isNoId,
  looseName,
  quoted,
  RecordError,
  type EventRecord,
} from '../records.js';
import { flatReader, type FlatRecord } from './flat-records.js';
import type { FileLayout, Importer, ReadOptions } from './importer.js';
import { flatValues } from './json-records.js';

const FIELDS = {
  player: { isRequired: true, spellings: PLAYER },
  time: {
    isRequired: true,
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
  id: { spellings: ['messageid insertid', 'eventid eventuuid', 'uuid', 'id'] },
};

type Field = keyof typeof FIELDS;

const DEFAULT_NAME = 'event';

/** Any log with a player and a time in each row. */
export function eventImporter(options: ReadOptions): Importer<EventRecord, Field> {
  let idColumn: string | undefined;
  if (options.event !== undefined && !/^\S.{0,199}$/.test(options.event)) {
    throw new InputError("--event takes an event's name of 1 to 200 characters.");
  }
  // With --event, a column called `name` or `type` is more likely the weapon's than the event's.
  const event = { spellings: FIELDS.event.spellings.slice(0, options.event === undefined ? undefined : 2) };
  const mapping = new FieldMapping({ ...FIELDS, event }, options.columns ?? {});

  return {
    writer: eventWriter,
    mapping,
    namedValues: (value) => flatValues(value, mapping.hasPlayer),

    reader(layout, outcomes) {
      idColumn ??= layout.columns.id;
      adoptDateColumn(layout);
      if (layout.columns.event === undefined && options.event === undefined) {
        layout.warn(
          `No column names the events, so each is called "${DEFAULT_NAME}". --event gives them a better name.`,
        );
      }
      const tomorrow = Date.now() + MS_PER_DAY;

      return flatReader(layout, mapping, outcomes, (record: FlatRecord<Field>) => {
        const playerId = record.playerId();
        const time = timeOf(record, layout);
        if (time.getTime() > tomorrow)
          layout.warn('Some times are in the future. They are stored as they are.');
        const name =
          record.field('event') ?? options.event ?? (layout.columns.event ? undefined : DEFAULT_NAME);
        const id = record.field('id');
        return eventRecord(
          playerId,
          checkKey("event's name", name),
          time,
          record.properties(),
          isNoId(id) ? undefined : checkId("event's id", id),
        );
      });
    },

    // A column called `id` or `event_id` may be the item's or the event type's. Trusting it would drop rows as replays.
    async review(db, staging, game, warn) {
      // A message that is sent again may differ in its properties, but two rows with one bare `id` are two things.
      const byContent = looseName(idColumn ?? '') === 'id';
      const reused =
        idColumn === undefined
          ? 0
          : await countReusedIds(db, await staging.incoming(), game?.id ?? null, byContent);
      if (reused === 0) return;
      const finding = `In the column ${quoted(idColumn)}, ${reused} of ${staging.size} rows repeat the id of a different event of their player`;
      if (options.columns?.id === undefined && reused > 2 && reused > staging.size / 20) {
        throw new InputError(
          `${finding}. If it is not the event's id, pass --column id= to keep it as a property. ` +
            `If it is, pass --column id=${idColumn ?? ''}.`,
        );
      }
      warn(`${finding}. Only the first of each is stored.`);
    },
  };
}

/** A column of times of day needs the date that stands beside it. Beside whole times, a date is only a property. */
function adoptDateColumn({ columns, firstValues }: FileLayout<Field>): void {
  const time = firstValues.get(columns.time ?? '');
  if (typeof time !== 'string' || !/^\d\d?:\d\d[\d:.,]*\s*([ap]m)?$/i.test(time)) return;
  const date =
    columns.date ?? [...firstValues.keys()].find((name) => /^(event)?(date|day)$/.test(looseName(name)));
  if (date !== undefined) columns.date = date;
}

function timeOf(record: FlatRecord<Field>, { columns, conventions }: FileLayout<Field>): Date {
  const time = record.field('time');
  if (columns.date === undefined) return conventions.time(columns.time!, time);
  const date = record.field('date');
  if (typeof date !== 'string' && typeof date !== 'number') throw new RecordError('The date is missing.');
  return conventions.time(columns.date, typeof time === 'string' ? `${date} ${time}` : date);
}
