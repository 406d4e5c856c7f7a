import { MS_PER_DAY } from '../../analytics/calendar.js';
import { InputError } from '../../errors.js';
import { countReusedIds, eventWriter } from '../../store/write/event-writer.js';
import type { EventNames } from '../event-names.js';
import { FieldMapping } from '../field-mapping.js';
import { looseName, quoted, RecordError, type EventRecord } from '../records.js';
import { EVENT_FIELDS, flatEvent, goesByHost, type EventField } from './flat-event.js';
import { flatReader, type FlatRecord } from './flat-records.js';
import type { FileLayout, Importer, ReadOptions } from './importer.js';
import { flatValues } from './json-records.js';

const DEFAULT_NAME = 'event';

/** Any log with a player and a time in each row. */
export function eventImporter(options: ReadOptions, names: EventNames): Importer<EventRecord, EventField> {
  let idColumn: string | undefined;
  if (options.event !== undefined && !/^\S.{0,199}$/.test(options.event)) {
    throw new InputError("--event takes an event's name of 1 to 200 characters.");
  }
  // With --event, a column called `name` or `type` is more likely the weapon's than the event's.
  const event = {
    spellings: EVENT_FIELDS.event.spellings.slice(0, options.event === undefined ? undefined : 2),
  };
  const mapping = new FieldMapping({ ...EVENT_FIELDS, event }, options.columns ?? {});

  return {
    writer: eventWriter,
    mapping,
    namedValues: (value) => flatValues(value, mapping.hasKey),

    reader(layout, outcomes) {
      idColumn ??= layout.columns.id;
      adoptDateColumn(layout);
      if (layout.columns.event === undefined && options.event === undefined) {
        layout.warn(
          `No column names the events, so each is called "${DEFAULT_NAME}". --event gives them a better name.`,
        );
      }
      if (goesByHost(layout) && options.columns?.player === undefined)
        layout.warn(
          'Each host is taken for a player. If another column names them, pass --column player=<header>.',
        );
      const defaults = { name: options.event ?? (layout.columns.event ? undefined : DEFAULT_NAME) };
      const tomorrow = Date.now() + MS_PER_DAY;

      return flatReader(layout, mapping, outcomes, (record: FlatRecord<EventField>) => {
        const event = flatEvent(record, layout, defaults);
        if (!names.admit(event.name)) {
          layout.warn(
            'The game has no room for more event names. If the wrong column was taken for them, import into a new game with --column event=<header>.',
          );
          throw new RecordError(names.reasonAgainst(event.name));
        }
        if (event.occurredAt.getTime() > tomorrow)
          layout.warn('Some times are in the future. They are stored as they are.');
        return event;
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
function adoptDateColumn({ columns, firstValues }: FileLayout<EventField>): void {
  const time = firstValues.get(columns.time ?? '');
  if (typeof time !== 'string' || !/^\d\d?:\d\d[\d:.,]*\s*([ap]m)?$/i.test(time)) return;
  const date =
    columns.date ?? [...firstValues.keys()].find((name) => /^(event)?(date|day)$/.test(looseName(name)));
  if (date !== undefined) columns.date = date;
}
