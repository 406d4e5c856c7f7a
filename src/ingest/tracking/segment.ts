import { randomUUID } from 'node:crypto';
import type { Json, Properties } from '../../entities/json.js';
import { credentialsAmong } from '../credentials.js';
import { checkDepth, isObject } from '../files/parse-json.js';
import { defineProperty } from '../importers/flat-records.js';
import { checkKey, isNoId, MAX_KEY_LENGTH, quoted, RecordError, type RejectionRecord } from '../records.js';
import {
  flattenMessage,
  MAX_MESSAGE_BYTES,
  rejection,
  type Delivery,
  type Message,
  type Origin,
  type Traits,
} from './message.js';
import { parseMessageTime, timeOf, type Arrival } from './message-time.js';

/** The message types of Segment's tracking protocol. Segment here is the company, and not a segment of players. */
export const MESSAGE_TYPES = ['track', 'identify', 'alias', 'page', 'screen', 'group'] as const;

/**
 * Matches what clients send when they have no id, such as `undefined`, `[object Object]` or the all-zero UUID. Treating
 * one as a player would merge everyone who sends it.
 */
const PLACEHOLDER = /^(?:null|nil|none|undefined|\[object Object\]|0{8}(?:-0{4}){3}-0{12})$/i;
/** Matches further placeholders that are ignored only as anonymous ids, such as `guest` or `0`. */
const ANONYMOUS_PLACEHOLDER = /^(?:anonymous|guest|unknown|true|false|0|-1)$/i;
/** Matches a `userId`, such as `guest` or `-1`, that means "not signed in" if the message has an anonymous id too. */
const SIGNED_OUT = /^(?:anonymous|guest|unknown|false|-1)$/i;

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
  const type = MESSAGE_TYPES.find((known) => known === (envelope.type ?? given.type));
  if (!type)
    throw new RecordError(`The type is ${quoted(given.type)}, not one of ${MESSAGE_TYPES.join(', ')}.`);

  const givenUserId = idIn('userId', given.userId);
  const anonymousId =
    type === 'alias'
      ? anonymousIdIn('previousId', given.previousId ?? given.anonymousId)
      : anonymousIdIn('anonymousId', given.anonymousId);
  const userId = anonymousId !== null && SIGNED_OUT.test(givenUserId ?? '') ? null : givenUserId;
  const playerId = userId ?? anonymousId;
  if (playerId === null)
    throw new RecordError('The message has neither a userId nor an anonymousId that names a player.');
  const message: Message = { origin: envelope, userId, anonymousId, at: timeOf(given, envelope) };

  if (type === 'alias') {
    if (userId === null || anonymousId === null)
      throw new RecordError('An alias needs a userId and a previousId.');
    const reason = `${quoted(anonymousId)} belongs to another known player, and two known players never merge.`;
    message.refusal = rejection(envelope, reason, withIdsFirst(given, text));
  } else if (type === 'identify') {
    const traits = given.traits ?? (isObject(given.context) ? given.context.traits : undefined);
    message.traits = traitsOf(propertiesIn('traits', traits, { keepsNull: true }), envelope);
  } else if (type === 'group') {
    const properties = propertiesIn('traits', given.traits, { keepsNull: true, prefix: 'group.' });
    properties.groupId = checkKey('groupId', given.groupId);
    message.traits = { name: null, installedAt: null, properties };
  } else {
    const properties = propertiesIn('properties', given.properties, { keepsNull: false });
    if (type !== 'track' && typeof given.name === 'string') properties.name ??= given.name;
    addContext(properties, given.context);
    addContext(properties, envelope.context);
    const name = type === 'track' ? checkKey("event's name", given.event) : type;
    const eventId = idIn('messageId', given.messageId) ?? envelope.id ?? randomUUID();
    message.event = { playerId, eventId, hasOwnId: true, name, occurredAt: message.at, properties };
  }
  return message;
}

/** Validates an id, and returns null if it is missing or a placeholder. `field` names it in errors. */
function idIn(field: string, value: Json | undefined): string | null {
  if (isNoId(value)) return null;
  const id = checkKey(field, value);
  return PLACEHOLDER.test(id) ? null : id;
}

function anonymousIdIn(field: string, value: Json | undefined): string | null {
  const id = idIn(field, value);
  return id === null || ANONYMOUS_PLACEHOLDER.test(id) ? null : id;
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
function traitsOf(traits: Properties, envelope: Envelope): Traits {
  const name = typeof traits.name === 'string' ? traits.name : null;
  const installed = INSTALL_TRAITS.map((trait) => traits[trait]).find(
    (value) => value != null && value !== '',
  );
  const taken = name === null && traits.name !== null ? INSTALL_TRAITS : ['name', ...INSTALL_TRAITS];
  return {
    name,
    installedAt: installed == null ? null : parseMessageTime(installed, envelope),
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
