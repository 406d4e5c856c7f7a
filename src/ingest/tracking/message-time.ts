import { MS_PER_DAY } from '../../analytics/calendar.js';
import type { Json, Properties } from '../../entities/json.js';
import { isObject } from '../files/parse-json.js';
import { quoted, RecordError } from '../records.js';
import { readTime } from '../values/times.js';
import type { ZoneClock } from '../values/zone-clock.js';

/** A smaller difference between two clocks is mostly latency, and correcting by it would reorder events. */
const MIN_SKEW_MS = 2 * 60_000;

/**
 * Matches the SDKs, such as `analytics-swift`, that write `sentAt` into a batch's file as they close it, and upload the
 * file whenever they are next online.
 */
const FREEZES_SENT_AT = /^analytics-(?:csharp|kotlin|swift)$/i;
/** None of those SDKs existed before this, so an earlier `sentAt` is from a clock that has been reset. */
const FIRST_FROZEN_BATCH = Date.UTC(2020, 0, 1);

/** When and how a message arrived. */
export interface Arrival {
  receivedAt: Date;
  /** The game's time zone, for times that don't name one. */
  clock: ZoneClock;
  /** Set if times must be corrected for the sender's clock skew. `sentAt` is when the batch was sent, by that clock. */
  skew?: { sentAt: Json | undefined };
  /** The batch's context, which a message's own overrides. */
  context?: Json | undefined;
}

/** Returns when a message of Segment's tracking protocol happened, corrected to the server's clock. */
export function timeOf(message: Properties, arrival: Arrival): Date {
  const written = message.timestamp ?? message.originalTimestamp;
  if (written == null) return arrival.receivedAt;

  // The time is corrected before it is checked: a device that believes it is 1970 still knows how long ago the event was.
  const time = parseMessageTime(shiftTime(written, clockSkew(message, arrival), arrival), arrival);
  if (time.getTime() > arrival.receivedAt.getTime() + MS_PER_DAY)
    throw new RecordError(`The time ${quoted(written)} is more than a day in the future.`);
  return time;
}

/** The milliseconds by which the sender's clock is known to be behind the server's; negative if it is ahead. */
function clockSkew(message: Properties, { skew, receivedAt, context }: Arrival): number {
  if (!skew) return 0;
  const sentAt = exactInstant(skew.sentAt ?? message.sentAt);
  const behind = receivedAt.getTime() - sentAt;
  if (Number.isNaN(behind) || Math.abs(behind) < MIN_SKEW_MS) return 0;

  // A frozen `sentAt` in the past may only mean that the device was offline. One in the future is a wrong clock.
  const isFrozen = FREEZES_SENT_AT.test(libraryIn(message.context) ?? libraryIn(context) ?? '');
  return isFrozen && behind > 0 && sentAt >= FIRST_FROZEN_BATCH ? 0 : behind;
}

/** Returns the name of the SDK in a message's context, if it has one. */
function libraryIn(context: Json | undefined): string | undefined {
  const name = isObject(context) && isObject(context.library) ? context.library.name : undefined;
  return typeof name === 'string' ? name : undefined;
}

/** Adds `ms` milliseconds to a time as the message wrote it. */
function shiftTime(written: Json, ms: number, arrival: Arrival): Json {
  if (ms === 0) return written;
  const exact = exactInstant(written);
  return new Date(
    (Number.isNaN(exact) ? parseMessageTime(written, arrival).getTime() : exact) + ms,
  ).toISOString();
}

/** Parses an ISO time with a zone, such as `2026-01-31T17:05:00+02:00`, to Unix milliseconds. Other values give NaN. */
function exactInstant(value: Json | undefined): number {
  return typeof value === 'string' && /^\d{4}-.*(?:Z|[-+]\d\d:?\d\d)$/.test(value) ? Date.parse(value) : NaN;
}

/** Parses a time in a message. A numeric date must begin with its year, as nothing else can show its order. */
export function parseMessageTime(value: Json, { clock }: Pick<Arrival, 'clock'>): Date {
  return readTime(value, { clock, dateOrder });
}

function dateOrder(date: string): never {
  throw new RecordError(
    `The date ${date} doesn't begin with a four-digit year. Write it like 2026-01-31T17:05:00Z.`,
  );
}
