import { MS_PER_DAY } from '../../analytics/calendar.js';
import { InputError } from '../../errors.js';
import { countReusedIds, distinctSerialIds } from '../../store/write/event-ids.js';
import { eventWriter } from '../../store/write/event-writer.js';
import type { EventNames } from '../event-names.js';
import { FieldMapping } from '../field-mapping.js';
import type { InputFile } from '../files/input-file.js';
import { looseName, quoted, RecordError, type EventRecord } from '../records.js';
import { countVendorColumns, recogniseVendor } from '../vendors/recognise-vendor.js';
import { vendorReader } from '../vendors/vendor-reader.js';
import { VENDORS } from '../vendors/vendors.js';
import type { Vendor, VendorMessage } from '../vendors/vendor.js';
import { EVENT_FIELDS, flatEvent, isPlayerColumnHost, type EventField } from './flat-event.js';
import { flatReader, type FlatRecord } from './flat-records.js';
import { PLAIN_FORMAT, type FileLayout, type Importer, type ReadOptions } from './importer.js';
import { eventOfTable, TIMES_OF_TABLES } from './event-tables.js';
import { flatValues } from './json-records.js';

/** The name of events that nothing else names. */
export const DEFAULT_NAME = 'event';

/** The callbacks that take what an import learns from vendors' exports, besides their events. */
export interface VendorCallbacks {
  onMessage: (message: VendorMessage) => void;
  /** Called for an export that the user's options make a plain table. */
  onPlainReading: (vendor: Vendor) => void;
}

/** Makes the importer of events, which reads a vendor's export, or any log with a player and a time in each row. */
export function eventImporter(
  options: ReadOptions,
  names: EventNames,
  { onMessage, onPlainReading }: VendorCallbacks,
): Importer<EventRecord, EventField> {
  let idColumn: string | undefined;
  let hasSerialIds = false;
  // Matches 1 to 200 characters that don't begin with a space, such as `level up`.
  if (options.event !== undefined && !/^\S.{0,199}$/.test(options.event)) {
    throw new InputError("--event takes an event's name of 1 to 200 characters.");
  }
  // With --event, a column called `name` or `type` is more likely the weapon's than the event's.
  const event = {
    spellings: EVENT_FIELDS.event.spellings.slice(0, options.event === undefined ? undefined : 2),
  };
  const time = { ...EVENT_FIELDS.time, lastResort: TIMES_OF_TABLES };
  const mapping = new FieldMapping({ ...EVENT_FIELDS, time, event }, options.columns ?? {});

  const tomorrow = Date.now() + MS_PER_DAY;

  /** Returns an event, or rejects it if the game has no room for its name. */
  function admit(event: EventRecord, { warn }: FileLayout<string>): EventRecord {
    if (!names.admit(event.name)) {
      warn(
        'The game has no room for more event names. If the wrong column was taken for them, run the import again with --replace and --column event=<header>.',
      );
      throw new RecordError(names.rejectionReason(event.name));
    }
    if (event.occurredAt.getTime() > tomorrow)
      warn('Some times are in the future. They are stored as they are.');
    return event;
  }

  return {
    writer: eventWriter,
    mapping,
    namedValues: (value) => flatValues(value, mapping.hasKey),

    reader(layout, outcomes) {
      idColumn ??= layout.columns.id;
      hasSerialIds ||= options.columns?.id === undefined && hasRowNumberIds(layout);
      adoptDateColumn(layout, options);
      const defaultName = (options.columns?.time === undefined && eventOfTable(layout)) || DEFAULT_NAME;
      if (layout.columns.event === undefined && options.event === undefined) {
        layout.warn(
          `No column names the events, so each is called "${defaultName}". --event gives them a better name.`,
        );
      }
      if (isPlayerColumnHost(layout) && options.columns?.player === undefined)
        layout.warn(
          'Each host is taken for a player. If another column names them, pass --column player=<header>.',
        );
      const defaults = { name: options.event ?? (layout.columns.event ? undefined : defaultName) };
      return flatReader(layout, mapping, outcomes, (record: FlatRecord<EventField>) =>
        admit(flatEvent(record, layout, defaults), layout),
      );
    },

    countFixedColumns: countVendorColumns,

    async recognise(file, warn) {
      const vendor = await chooseVendor(file, options, onPlainReading, warn);
      return (
        vendor && {
          format: vendor.format,
          reader: (layout, outcomes) =>
            vendorReader(vendor, layout, outcomes, (message) => {
              if (message.event) outcomes.accept(admit(message.event, layout));
              else outcomes.skip();
              onMessage(message);
            }),
        }
      );
    },

    // Checks that the id column really identifies events. A column called `id` or `event_id` may identify an item or an
    // event type instead, and trusting it would drop rows as duplicates.
    async review(db, staging, game, warn) {
      if (idColumn === undefined) return;
      const [incoming, gameId] = [await staging.incoming(), game?.id ?? null];
      // A resent message may differ in its properties, but two rows that share only a bare `id` are different events.
      const byContent = looseName(idColumn) === 'id';
      const reused = await countReusedIds(db, incoming, gameId, byContent);
      const finding = `In the column ${quoted(idColumn)}, ${reused} of ${staging.size} rows repeat the id of a different event of their player`;
      // This many reused ids may be the same events, imported with another zone or name. Keeping both would double them.
      if (options.columns?.id === undefined && reused > 2 && reused > staging.size / 20) {
        throw new InputError(
          `${finding}. If it is not the event's id, pass --column id= to keep it as a property. ` +
            `If it is, pass --column id=${idColumn}.`,
        );
      }
      if (hasSerialIds && (reused > 0 || game?.firstKeptDay))
        await staging.revise('eventId', distinctSerialIds(incoming, gameId, byContent));
      if (reused === 0) return;
      warn(
        hasSerialIds
          ? `${finding}. They are taken for row numbers, and both events are kept. If they are ids, pass --column id=${idColumn}.`
          : `${finding}. Only the first of each is stored.`,
      );
    },
  };
}

/**
 * Returns the vendor whose export a file is read as, or undefined for a plain file. A user who names columns wants those,
 * and so gets a plain reading even of a vendor's export.
 */
async function chooseVendor(
  file: InputFile,
  { format, columns = {} }: ReadOptions,
  onPlainReading: VendorCallbacks['onPlainReading'],
  warn: (warning: string) => void,
): Promise<Vendor | undefined> {
  if (format !== undefined && format !== PLAIN_FORMAT)
    return VENDORS.find((vendor) => vendor.format === format);
  const vendor = await recogniseVendor(file);
  if (!vendor || (format === undefined && Object.keys(columns).length === 0)) return vendor;
  onPlainReading(vendor);
  if (format === undefined)
    warn(
      `This looks like an export from ${vendor.name}, but is read as a plain table because of --column. Without it, devices are linked to accounts, and players get their properties.`,
    );
  return undefined;
}

/** Whether the id column seems to hold row numbers, which may start again in each file. */
function hasRowNumberIds({ columns: { id = '' }, firstValues }: FileLayout<EventField>): boolean {
  return (
    // Matches a header such as `id` or `event_id`, and a short first value such as `17` or `"1,024"`.
    /^(?:event)?id$/.test(looseName(id)) &&
    /^"?[\d,.]{1,9}"?$/.test(JSON.stringify(firstValues.get(id) ?? null))
  );
}

/**
 * Sets `columns.date` to the file's date column if the time column holds only times of day. If it holds full
 * timestamps, a date column stays an ordinary property.
 */
function adoptDateColumn(
  { columns, firstValues, conventions, warn }: FileLayout<EventField>,
  options: ReadOptions,
): void {
  if (columns.time === undefined || columns.date !== undefined) return;
  const time = firstValues.get(columns.time);
  if (typeof time !== 'string') return;
  // Matches a header such as `date`, `day` or `event_date`.
  const date = [...firstValues.keys()].find((name) => /^(event)?(date|day)$/.test(looseName(name)));
  if (date === undefined) return;
  // Matches a time of day such as `17:05`, `5:05:00 PM` or `17:05:00 CET`.
  if (/^\d\d?:\d\d[\d:.,]*\s*([ap]m)?(\s[a-z]{2,5})?$/i.test(time)) {
    columns.date = date;
    return;
  }

  // The first pattern matches `17.05`, `17h05` or `17.05.00`. Those count as times of day only if the date column has a
  // four-digit year, and the time column's other cells don't prove to be dates.
  const isDotted =
    /^\d\d?[.h]\d\d(\.\d\d)?$/.test(time) && /\d{4}/.test(JSON.stringify(firstValues.get(date) ?? null));
  const { meaning } = conventions.profile(columns.time).dotted;
  if (!isDotted || meaning === 'dates' || options.columns?.date === '') return;
  if (meaning === 'either')
    warn(
      `The column ${quoted(columns.time)} is taken for times of day on the dates in ${quoted(date)}. If it holds dates itself, pass --column date=.`,
    );
  columns.date = date;
}
