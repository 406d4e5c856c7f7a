import type { Json, Properties } from '../../entities/json.js';
import { checkId, eventRecord, RecordError, type EventRecord } from '../records.js';
import { idIn, playerIds, playerOf } from '../tracking/message-ids.js';
import type { Traits } from '../tracking/message.js';
import type { VendorMessage } from './vendor.js';

/** Validates an id in a file, where a spreadsheet may have rounded it. Returns null if it is missing or a placeholder. */
export function idOf(column: string, value: Json | undefined): string | null {
  const id = idIn(column, value);
  return id === null ? null : checkId(column, id);
}

/** Starts a message from a row's account id and device id, either of which may be missing. */
export function messageFrom(account: string | null, device: string | null, at: Date): VendorMessage {
  const ids = playerIds(account, device);
  if (!ids) throw new RecordError('The row has neither an account id nor a device id that names a player.');
  return { userId: ids.userId, anonymousId: ids.anonymousId, at };
}

/**
 * Builds a message's event. Without an `id` it gets one from its name, its time and `identity`, which should hold only what
 * is the same in every export of the event.
 */
export function eventOf(
  message: VendorMessage,
  name: string,
  properties: Properties,
  id: string | null,
  identity = properties,
): EventRecord {
  const event = eventRecord(playerOf(message), name, message.at, identity, id ?? undefined);
  event.properties = properties;
  return event;
}

/** Builds a player's traits from the game's user properties. The vendor's country and platform fill in for missing ones. */
export function traitsOf(
  properties: Properties,
  {
    country,
    platform,
    installedAt = null,
  }: { country?: Json | undefined; platform?: Json | undefined; installedAt?: Date | null },
): Traits | undefined {
  if (country && properties.country === undefined) properties.country = country;
  if (platform && properties.platform === undefined) properties.platform = platform;
  return installedAt || Object.keys(properties).length > 0
    ? { name: null, installedAt, properties }
    : undefined;
}

/** Whether an id is five groups of hexadecimal digits, like a UUID. SDKs generate such ids for anonymous players. */
export function looksGenerated(id: string | null): boolean {
  return /^\p{AHex}{8,}(?:-\p{AHex}+){4}$/u.test(id ?? '');
}

/**
 * Orders the two ids of an alias as account and device. Games call `alias` either way round, so the usual order is reversed
 * if the supposed account is the row's `device`, or is the only one of the two that looks generated.
 */
export function aliasPair(
  account: string | null,
  other: string | null,
  device: string | null,
): [account: string | null, device: string | null] {
  const isReversed =
    account === device || (other !== device && looksGenerated(account) && !looksGenerated(other));
  return isReversed ? [other, account] : [account, other];
}
