import type { Json } from '../../entities/json.js';
import { checkKey, isNoId } from '../records.js';
import type { Message } from './message.js';

/**
 * Matches what clients send when they have no id, such as `undefined`, `[object Object]` or the all-zero UUID. Treating
 * one as a player would merge everyone who sends it.
 */
const PLACEHOLDER = /^(?:null|nil|none|undefined|\[object Object\]|0{8}(?:-0{4}){3}-0{12})$/i;
/** Matches further placeholders that are ignored only as anonymous ids, such as `guest` or `0`. */
const ANONYMOUS_PLACEHOLDER = /^(?:anonymous|guest|unknown|true|false|0|-1)$/i;
/** Matches a `userId`, such as `guest` or `-1`, that means "not signed in" if the message has an anonymous id too. */
const SIGNED_OUT = /^(?:anonymous|guest|unknown|false|-1)$/i;

export type PlayerIds = Pick<Message, 'userId' | 'anonymousId'>;

/** Validates an id, and returns null if it is missing or a placeholder. `field` names it in errors. */
export function idIn(field: string, value: Json | undefined): string | null {
  if (isNoId(value)) return null;
  const id = checkKey(field, value);
  return PLACEHOLDER.test(id) ? null : id;
}

/** Drops those of a message's two ids that only mean "not signed in". Returns undefined if neither names a player. */
export function playerIds(user: string | null, anonymous: string | null): PlayerIds | undefined {
  const anonymousId = anonymous === null || ANONYMOUS_PLACEHOLDER.test(anonymous) ? null : anonymous;
  const userId = anonymousId !== null && SIGNED_OUT.test(user ?? '') ? null : user;
  return userId === null && anonymousId === null ? undefined : { userId, anonymousId };
}

/** Returns the id under which a message's event is written, given ids from `playerIds`. */
export function playerOf({ userId, anonymousId }: PlayerIds): string {
  return (userId ?? anonymousId)!;
}
