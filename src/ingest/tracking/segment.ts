import { randomUUID } from 'node:crypto';
import type { Json, Properties } from '../../entities/json.js';
import { credentialsAmong } from '../credentials.js';
import { checkDepth, isObject } from '../files/parse-json.js';
import { defineProperty } from '../importers/flat-records.js';
import { checkKey, MAX_KEY_LENGTH, quoted, RecordError, type RejectionRecord } from '../records.js';
import type { ZoneClock } from '../values/zone-clock.js';
import {
  flattenMessage,
  MAX_MESSAGE_BYTES,
  rejection,
  type Delivery,
  type Message,
  type Origin,
  type Traits,
} from './message.js';
import { idIn, playerIds, playerOf, type PlayerIds } from './message-ids.js';
import { parseMessageTime, timeOf, type Arrival } from './message-time.js';

/** The message types of Segment's tracking protocol. Segment here is the company, and not a segment of players. */
export const MESSAGE_TYPES = ['track', 'identify', 'alias', 'page', 'screen', 'group'] as const;
type MessageType = (typeof MESSAGE_TYPES)[number];

/** The fields of a message's `context` that are stored as properties. The rest, such as the IP address, are dropped. */
const KEPT_CONTEXT = [
  ...[
    'app.version',
    'app.build',
    'os.name',
    'os.version',
    'device.type',
    'device.manufacturer',
    'device.model',
  ],
  ...['locale', 'timezone', 'location.country', 'campaign.name', 'campaign.source', 'campaign.medium'],
].map((path) => ({ property: `context.${path}`, keys: path.split('.') }));

const INSTALL_TRAITS = ['installedAt', 'installed_at'];

/** What is known about a message from the request or Kafka record that carried it. */
export interface Envelope extends Origin, Arrival {
  /** The message type that the route or the caller implies, which overrides the message's own. */
  type?: string | undefined;
  /** The event id to use if the message has no `messageId`. */
  id?: string;
  /** Set if a server has already accepted the message. Its size isn't checked again, as flattening can lengthen it. */
  isRelayed?: boolean;
}

/** Parses and validates one message of Segment's protocol. An invalid message gives a rejection. */
export function readSegmentMessage(value: Json, envelope: Envelope): Delivery[number] {
  const text = JSON.stringify(value);
  try {
    if (!isObject(value)) throw new RecordError(`Expected an object, but found ${quoted(value)}.`);
    if (
      !envelope.isRelayed &&
      text.length * 3 > MAX_MESSAGE_BYTES &&
      Buffer.byteLength(text) > MAX_MESSAGE_BYTES
    )
      throw new RecordError(`The message is over ${MAX_MESSAGE_BYTES} bytes.`);
    checkDepth(value);
    return parseMessage(value, text, envelope);
  } catch (error) {
    if (!(error instanceof RecordError)) throw error;
    return rejection(envelope, error.message, withIdsFirst(value, text));
  }
}

/**
 * Moves a long message's ids to the start of its JSON. A rejection keeps only the start, and erasing a player finds
 * their rejections by those ids.
 */
function withIdsFirst(value: Json, text: string): string {
  if (text.length <= MAX_MESSAGE_BYTES || !isObject(value)) return text;
  const { userId = null, anonymousId = null, previousId } = value;
  return JSON.stringify({ userId, anonymousId, previousId, ...value });
}

function parseMessage(given: Properties, text: string, envelope: Envelope): Message {
  const type = messageType(envelope.type ?? given.type);
  const ids = senderOf(given, type);
  const message: Message = { origin: envelope, ...ids, at: timeOf(given, envelope) };
  const playerId = playerOf(ids);

  if (type === 'alias') {
    const reason = `${quoted(ids.anonymousId)} belongs to another known player, and two known players never merge.`;
    message.refusal = rejection(envelope, reason, withIdsFirst(given, text));
  } else if (type === 'identify' || type === 'group') {
    message.traits = traitsIn(given, type, { clock: envelope.clock, keepsNull: true });
  } else {
    const { name, properties } = eventIn(given, type);
    addContext(properties, envelope.context);
    const eventId = idIn('messageId', given.messageId) ?? envelope.id ?? randomUUID();
    message.event = { playerId, eventId, hasOwnId: true, name, occurredAt: message.at, properties };
  }
  return message;
}

export function messageType(written: Json | undefined): MessageType {
  const type = MESSAGE_TYPES.find((known) => known === written);
  if (!type) throw new RecordError(`The type is ${quoted(written)}, not one of ${MESSAGE_TYPES.join(', ')}.`);
  return type;
}

/** Returns the validated ids of a message, of which at least one is set. */
export function senderOf(given: Properties, type: MessageType): PlayerIds {
  const ids = playerIds(
    idIn('userId', given.userId),
    type === 'alias'
      ? idIn('previousId', given.previousId ?? given.anonymousId)
      : idIn('anonymousId', given.anonymousId),
  );
  if (!ids) throw new RecordError('The message has neither a userId nor an anonymousId that names a player.');
  if (type === 'alias' && (ids.userId === null || ids.anonymousId === null))
    throw new RecordError('An alias needs a userId and a previousId.');
  return ids;
}

/** Returns the name and the properties of the event that a message reports. */
export function eventIn(
  given: Properties,
  type: 'track' | 'page' | 'screen',
): { name: string; properties: Properties } {
  const properties = propertiesIn('properties', given.properties, { keepsNull: false });
  if (type !== 'track' && typeof given.name === 'string') properties.name ??= given.name;
  addContext(properties, given.context);
  return { name: type === 'track' ? checkKey("event's name", given.event) : type, properties };
}

/** Returns what a message sets about its player. With `keepsNull`, a null trait unsets the stored one. */
export function traitsIn(
  given: Properties,
  type: 'identify' | 'group',
  { clock, keepsNull }: { clock: ZoneClock; keepsNull: boolean },
): Traits {
  if (type === 'identify') {
    const traits = given.traits ?? (isObject(given.context) ? given.context.traits : undefined);
    return traitsOf(propertiesIn('traits', traits, { keepsNull }), clock);
  }
  const properties = propertiesIn('traits', given.traits, { keepsNull, prefix: 'group.' });
  properties.groupId = checkKey('groupId', given.groupId);
  return { name: null, installedAt: null, properties };
}

/** Flattens a message's `properties` or `traits` to dotted names, as in files, leaving out any credentials. */
function propertiesIn(
  field: string,
  value: Json | undefined,
  options: { keepsNull: boolean; prefix?: string },
): Properties {
  const properties: Properties = {};
  // PHP writes an empty object as an empty list.
  if (value == null || (Array.isArray(value) && value.length === 0)) return properties;
  if (!isObject(value)) throw new RecordError(`The ${field} are not an object: ${quoted(value)}.`);
  const { names, values } = flattenMessage(value, options.prefix);
  const credentials = credentialsAmong(names);
  names.forEach((name, index) => {
    const inner = values[index] ?? null;
    if ((inner !== null || options.keepsNull) && !credentials.includes(name))
      defineProperty(properties, name, inner);
  });
  return properties;
}

/** Copies the `KEPT_CONTEXT` fields into `properties`, without overwriting any that are already set. */
function addContext(properties: Properties, context: Json | undefined): void {
  if (!isObject(context)) return;
  for (const { property, keys } of KEPT_CONTEXT) {
    const value = keys.reduce<Json | undefined>(
      (part, key) => (isObject(part) ? part[key] : undefined),
      context,
    );
    if (typeof value === 'number' || (typeof value === 'string' && value.length <= MAX_KEY_LENGTH))
      properties[property] ??= value;
  }
}

/** Splits an `identify` message's traits into the player's name, install time and other properties. */
function traitsOf(traits: Properties, clock: ZoneClock): Traits {
  const name = typeof traits.name === 'string' ? traits.name : null;
  const installed = INSTALL_TRAITS.map((trait) => traits[trait]).find(
    (value) => value != null && value !== '',
  );
  const taken = name === null && traits.name !== null ? INSTALL_TRAITS : ['name', ...INSTALL_TRAITS];
  return {
    name,
    installedAt: installed == null ? null : parseMessageTime(installed, { clock }),
    properties: Object.fromEntries(Object.entries(traits).filter(([trait]) => !taken.includes(trait))),
  };
}

/** Builds the rejection of a valid message that can't be stored. Its content is a message that can be sent again. */
export function rejectMessage(message: Message, reason: string): RejectionRecord {
  return rejection(message.origin, reason, JSON.stringify(asSegmentMessage(message)));
}

/** Converts a parsed message back to the simplest Segment message that parses to the same thing. */
export function asSegmentMessage({ userId, anonymousId, at, event, traits }: Message): object {
  const sharedFields = { userId, anonymousId, timestamp: at };
  if (event)
    return {
      ...sharedFields,
      type: 'track',
      messageId: event.eventId,
      event: event.name,
      properties: event.properties,
    };
  if (!traits) return { type: 'alias', userId, previousId: anonymousId, timestamp: at };
  const { name, installedAt, properties } = traits;
  return {
    ...sharedFields,
    type: 'identify',
    traits: { ...properties, ...(name !== null && { name }), installedAt },
  };
}
