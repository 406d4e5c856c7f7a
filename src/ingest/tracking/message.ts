import type { Properties } from '../../entities/json.js';
import { withoutCredentials } from '../credentials.js';
import type { NamedValues } from '../importers/importer.js';
import { flatten } from '../importers/json-records.js';
import { RecordError, type EventRecord, type RejectionRecord } from '../records.js';

export const MAX_MESSAGE_BYTES = 32 << 10;

/** What an `identify` or a `group` says of a player. A null property unsets the stored one. */
export interface Traits {
  name: string | null;
  installedAt: Date | null;
  properties: Properties;
}

/** One valid message of a live source. Two ids in one message are a claim that they are one player. */
export interface Message {
  origin: Origin;
  userId: string | null;
  anonymousId: string | null;
  at: Date;
  event?: EventRecord;
  traits?: Traits;
  /** For an `alias`, which does nothing but merge: what to record if it can't. */
  refusal?: RejectionRecord;
}

/** What became of each thing that was sent, in order. */
export type Delivery = (Message | RejectionRecord)[];

export function isRejection(item: Delivery[number]): item is RejectionRecord {
  return 'reason' in item;
}

export type Origin = Pick<RejectionRecord, 'source' | 'line'>;

export function rejection({ source, line }: Origin, reason: string, text: string): RejectionRecord {
  return {
    source,
    line,
    reason: withoutCredentials(reason),
    content: withoutCredentials(text.slice(0, MAX_MESSAGE_BYTES)),
  };
}

/** A long name above many short ones is repeated in each, so a small message could otherwise become a huge one. */
export function flattenMessage(object: Properties, prefix?: string): NamedValues {
  const flat = flatten(object, prefix);
  if (flat.names.reduce((chars, name) => chars + name.length, 0) <= MAX_MESSAGE_BYTES) return flat;
  throw new RecordError(`The dotted names of the properties come to over ${MAX_MESSAGE_BYTES} characters.`);
}
