import type { Properties } from '../../entities/json.js';
import { withoutCredentials } from '../credentials.js';
import type { NamedValues } from '../importers/importer.js';
import { flatten } from '../importers/json-records.js';
import { RecordError, type EventRecord, type RejectionRecord } from '../records.js';

export const MAX_MESSAGE_BYTES = 32 << 10;

/** The player attributes that an `identify` or `group` message sets. A null property unsets the stored one. */
export interface Traits {
  name: string | null;
  installedAt: Date | null;
  properties: Properties;
}

/** One valid message from the tracking API or Kafka. If it has both ids, it claims that they are the same player. */
export interface Message {
  origin: Origin;
  userId: string | null;
  anonymousId: string | null;
  at: Date;
  event?: EventRecord;
  traits?: Traits;
  /** Set only for an `alias` message, which does nothing but merge: the rejection to store if the merge is refused. */
  refusal?: RejectionRecord;
}

/** A batch of items that were sent together, in their order. Each is either a valid message or a rejection. */
export type Delivery = (Message | RejectionRecord)[];

export function isRejection(item: Delivery[number]): item is RejectionRecord {
  return 'reason' in item;
}

export type Origin = Pick<RejectionRecord, 'source' | 'line'>;

/** Builds the rejection of a message, with the message's text truncated and any credentials removed. */
export function rejection({ source, line }: Origin, reason: string, text: string): RejectionRecord {
  return {
    source,
    line,
    reason: withoutCredentials(reason),
    content: withoutCredentials(text.slice(0, MAX_MESSAGE_BYTES)),
  };
}

/**
 * Flattens an object to dotted names, and throws if the names are too long in total. A long key is repeated in every
 * name nested under it, so a small message could otherwise become a huge one.
 */
export function flattenMessage(object: Properties, prefix?: string): NamedValues {
  const flat = flatten(object, prefix);
  if (flat.names.reduce((chars, name) => chars + name.length, 0) <= MAX_MESSAGE_BYTES) return flat;
  throw new RecordError(`The dotted names of the properties come to over ${MAX_MESSAGE_BYTES} characters.`);
}
