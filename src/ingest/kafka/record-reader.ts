import { hash } from 'node:crypto';
import type { Game } from '../../entities/game.js';
import type { Json, Properties } from '../../entities/json.js';
import { InputError, messageOf } from '../../errors.js';
import { FieldMapping, type ColumnChoices } from '../field-mapping.js';
import { checkDepth, isObject, MAX_BATCH_DEPTH, parseJson } from '../files/parse-json.js';
import { EVENT_FIELDS, flatEvent, type EventField } from '../importers/flat-event.js';
import { FlatRecord, shapeOf, type RecordShape } from '../importers/flat-records.js';
import type { FileLayout } from '../importers/importer.js';
import { quoted, RecordError } from '../records.js';
import { flattenMessage, rejection, type Delivery, type Message } from '../tracking/message.js';
import { MESSAGE_TYPES, readSegmentMessage, type Envelope } from '../tracking/segment.js';
import { Conventions } from '../values/conventions.js';
import { ZoneClock } from '../values/zone-clock.js';
import type { KafkaRecord } from './client.js';

/**
 * The event fields, without a bare `id` as a name for the event's id. It may be an item's id, which an import detects
 * from the whole file, but a stream can't.
 */
const FIELDS = {
  ...EVENT_FIELDS,
  id: { ...EVENT_FIELDS.id, spellings: EVENT_FIELDS.id.spellings.slice(0, -1) },
};
const MAX_SHAPES = 1000;

const UTF8 = new TextDecoder('utf-8', { fatal: true });

/** Parses Kafka records, which hold messages or batches of Segment's tracking protocol, or flat events as in a file. */
export class RecordReader {
  private readonly mapping: FieldMapping<EventField>;
  /** Caches the column mapping for each combination of time zone and property names. */
  private readonly shapes = new Map<string, { layout: FileLayout<EventField>; shape: RecordShape }>();

  constructor(columns: ColumnChoices) {
    this.mapping = new FieldMapping(FIELDS, columns, { option: 'KAFKA_COLUMNS', optional: ['time', 'id'] });
  }

  /** Returns a record's messages and rejections. `isRelayed` is for one that a Comeback server validated and produced. */
  read(game: Game, record: KafkaRecord, { isRelayed = false } = {}): Delivery {
    const { topic, partition, offset, time, value: bytes } = record;
    if (bytes === null) return [];
    const origin = { source: `kafka:${topic}/${partition}`, line: Number(offset) };
    // The default event id includes the time, so that a recreated topic doesn't repeat the old topic's ids.
    const id = `${(time?.getTime() ?? 0).toString(36)}.${partition}.${offset}.${hash('sha1', topic, 'base64url').slice(0, 8)}`;

    try {
      const envelope = {
        ...origin,
        id,
        isRelayed,
        clock: ZoneClock.named(game.timezone)!,
        receivedAt: isPlausible(time) ? time : new Date(),
      };
      const value = parseJson(decode(bytes), MAX_BATCH_DEPTH);
      // As in a file, an object with a player field is one event, even if it has a `batch` list.
      const batch = isObject(value) && !this.mapping.hasKey(Object.keys(value)) ? value.batch : value;
      if (!Array.isArray(batch)) return [this.readOne(game, value, envelope)];
      const context = isObject(value) ? value.context : undefined;
      return batch.map((item, index) =>
        this.readOne(game, item, { ...envelope, context, id: `${id}.${index}` }),
      );
    } catch (error) {
      // Any error becomes a rejection. Nothing here uses the database, so a retry would fail too, and block the topic.
      const reason =
        error instanceof RecordError ? error.message : `The record can't be read: ${messageOf(error)}.`;
      return [rejection(origin, reason, bytes.toString())];
    }
  }

  private readOne(game: Game, value: Json, envelope: Envelope): Delivery[number] {
    if (isObject(value) && isSegmentMessage(value)) return readSegmentMessage(value, envelope);
    try {
      if (!isObject(value)) throw new RecordError(`Expected an object, but found ${quoted(value)}.`);
      checkDepth(value);
      return this.readFlat(game, value, envelope);
    } catch (error) {
      if (!(error instanceof RecordError || error instanceof InputError)) throw error;
      return rejection(envelope, error.message, JSON.stringify(value));
    }
  }

  private readFlat(game: Game, value: Properties, envelope: Envelope): Message {
    const { clock, id, receivedAt } = envelope;
    const { names, values } = flattenMessage(value);
    const signature = `${game.timezone}\0${names.join('\0')}`;
    let known = this.shapes.get(signature);
    if (!known) {
      const columns = this.mapping.resolve(names, ignoreWarning);
      const conventions = new Conventions({ clock, isStream: true, warn: ignoreWarning });
      const layout = {
        tableColumns: undefined,
        firstValues: new Map(),
        columns,
        conventions,
        warn: ignoreWarning,
      };
      known = { layout, shape: shapeOf(names, layout, this.mapping) };
      if (this.shapes.size < MAX_SHAPES && signature.length < 10_000) this.shapes.set(signature, known);
    }
    const event = flatEvent(new FlatRecord(known.layout, known.shape, values), known.layout, {
      id,
      time: receivedAt,
    });
    return { origin: envelope, userId: null, anonymousId: null, at: event.occurredAt, event };
  }
}

/** Whether a value follows Segment's protocol. A flat event may have the type `page` too, so the id fields must match. */
function isSegmentMessage(value: Properties): boolean {
  return MESSAGE_TYPES.some((type) => type === value.type) && ('userId' in value || 'anonymousId' in value);
}

/** Whether a record's timestamp is from 1980 to 2099. A producer may set no time, or one in the wrong unit. */
function isPlausible(time: Date | undefined): time is Date {
  return time !== undefined && time.getUTCFullYear() >= 1980 && time.getUTCFullYear() < 2100;
}

function decode(bytes: Buffer): string {
  try {
    return UTF8.decode(bytes);
  } catch (cause) {
    throw new RecordError('The record is not UTF-8 text. Only JSON is read, not Avro or Protobuf.', {
      cause,
    });
  }
}

function ignoreWarning(): void {
  // A stream has nobody to warn.
}
