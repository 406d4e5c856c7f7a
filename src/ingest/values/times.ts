import type { Json } from '../../entities/json.js';
import { quoted, RecordError } from '../records.js';
import { readNumber } from './numbers.js';
import { readWrittenDate } from './written-dates.js';
import { UTC, ZoneClock } from './zone-clock.js';

export const DATE_ORDERS = ['dmy', 'mdy', 'ymd'] as const;
export type DateOrder = (typeof DATE_ORDERS)[number];

export interface TimeContext {
  /** The time zone of times that don't name one, which is usually the game's. */
  clock: ZoneClock;
  /** Gives the order of a numeric date's parts. It is called only if the date doesn't begin with a four-digit year. */
  dateOrder(date: string): DateOrder;
}

/** Times outside these years are placeholders or misread units. The range also makes a Unix time's unit unambiguous. */
const EARLIEST = Date.UTC(1980, 0, 1);
const LATEST = Date.UTC(2100, 0, 1);

/** No real time is longer than this, and the patterns below are slow on long text. */
const MAX_LENGTH = 200;

/**
 * Matches .NET ticks, such as `638400000000000000`, which count tenths of microseconds from the year 1. Read as Unix
 * nanoseconds, they would all fall around 1990.
 */
const TICKS = /^6[2-6]\d{16}$/;
const TICKS_EPOCH = Date.parse('0001-01-01T00:00:00Z');

/** Matches an ISO 8601 time, such as `2026-01-31T17:05:00.250Z` or `2026-01-31 17:05:00`. */
const ISO = /^(\d{4})-(\d\d)-(\d\d)[T ](\d\d):(\d\d):(\d\d)(?:\.(\d+))?(Z|[-+]\d\d:\d\d)?$/;
/** Matches a date without separators and an optional time, such as `20260131` or `20260131T170500.000Z`. */
const COMPACT =
  /^((?:19|20)\d\d)(\d\d)(\d\d)(?:[T _-]?(\d\d)(\d\d)(?:(\d\d)(?:[.,](\d+))?)?)? ?(Z|[-+]\d\d(?::?\d\d)?)?$/i;
/**
 * Finds a time of day and its zone in longer text, such as `17:05:00.250 +02:00`, `at 5 pm` or `5:05 PM GMT`. The groups
 * are the hour, minute, second, fraction, `a` or `p`, and zone.
 */
const TIME_OF_DAY =
  /(?:^|[\sT:,_]|\bat )(\d\d?)(?::(\d\d)(?::(\d\d)(?:[.,:](\d+))?)?|(?= ?[ap]\.?m))(?: ?([ap])\.?m\b\.?)?(?: ?(Z\b|(?:UTC|GMT)?[-+]\d\d?(?::?\d\d)?(?: UTC)?|\(?(?:UTC|GMT)\)?)(?: \([\w ]+\)|\[[\w/+-]+\])?)?/i;
/** Matches a date of three numbers, such as `31/01/2026`, `2026.1.31` or `2026年1月31日`. */
const NUMERIC_DATE = /^(\d{1,4}) ?([-/.年년]) ?(\d\d?) ?[-/.月월] ?(\d{1,4})[.日일]?$/;

/** Matches a time of day without colons after a date: `17.05.00`, `17h05`, `17-05-00`, or as in `31.1.2026 klo 17.05`. */
const TIME_WITHOUT_COLONS =
  /(?<=.{5}\d\.?,?(?: \p{L}+\.?)?)[ T_-](\d\d?)(?:[.-]| ?h ?)(\d\d)(?:[.-](\d\d))?(?=(?:[.,]\d+)?(?:$| ?[a-z(+]| -))/iu;
/** Matches words for "o'clock", such as the `Uhr` of `17:05 Uhr` or the `klo` of `klo 17:05`. */
const CLOCK_WORDS = / (?:klo|kl\.?|uhr|uur|h|hrs?)(?= |$)/gi;
/**
 * Matches a zone's abbreviation after a time of day, as in `5:05 PM PST` or `17:05 -0800 (PST)`. Group 1 is the offset
 * before it, if any, and group 2 is the abbreviation.
 */
const ABBREVIATION =
  /(?<=\d:\d\d[\d:.,]*(?: ?[AaPp]\.?[Mm]\.?)?( ?[-+][\d:]+)?) ?\(?(?<![A-Z])(?![AP]M\b)([A-Z]{2,5})\b\)?/;

/** Matches an IANA zone name at the end of a time, as in `17:05 Europe/Helsinki` or `17:05[Europe/Helsinki]`. */
const ZONE_NAME = /[ []([A-Z][A-Za-z]+\/[\w/+-]+)\]?$/;

/** Matches text such as `17.05.00`, which may be a time of day or a date. */
export const DOTTED = /^(\d\d?)\.(\d\d)\.(\d\d)$/;

/** A time's year, month, day, hour, minute, second, fraction of a second and zone, in that order. */
type Parts = readonly (string | number | undefined)[];

/** Parses a time in ISO, compact, written or numeric form, or a Unix time. Throws a `RecordError` if it can't. */
export function readTime(value: Json | undefined, context: TimeContext): Date {
  if (value == null || value === '') throw new RecordError('The time is missing.');
  const text = typeof value === 'string' ? value.trim() : typeof value === 'number' ? String(value) : '';
  if (text.length > MAX_LENGTH) throw new RecordError(`${quoted(value)} is not a time: it is too long.`);
  let instant = instantOf(text, context);
  if (Number.isNaN(instant)) instant = instantOfUnusual(text, context);
  if (instant >= EARLIEST && instant < LATEST) return new Date(instant);
  // Matches a spreadsheet's serial date, such as `45322` or `45322.71`.
  if (/^[3-6]\d{4}([.,]\d+)?$/.test(text)) {
    throw new RecordError(
      `The time ${text} may be a spreadsheet's count of days. Format the column as dates and save it again.`,
    );
  }
  throw new RecordError(
    Number.isNaN(instant)
      ? `${quoted(value)} is not a time. Write it like 2026-01-31T17:05:00Z, or as seconds since 1970.`
      : `The time ${quoted(value)} is not between 1980 and 2099.`,
  );
}

/** Returns the order that a date proves, if any: `25/04/2024` can only be day first. */
export function provenOrder(text: string): DateOrder | undefined {
  // Captures the first two numbers of a date such as `25/04/2024` or `Thu 25.4.24`.
  const [, first, second] = /^(?:\D+ )?(\d\d?)[-/.] ?(\d\d?)[-/.] ?(?:\d{4}|\d\d)\b/.exec(text) ?? [];
  if (Number(first) > 12 && Number(first) <= 31 && Number(second) <= 12) return 'dmy';
  return Number(second) > 12 && Number(second) <= 31 && Number(first) <= 12 ? 'mdy' : undefined;
}

/** Parses a time in one of the usual forms to Unix milliseconds, or returns NaN. */
function instantOf(written: string, context: TimeContext): number {
  const iso = ISO.exec(written);
  if (iso) return instantFromParts(iso.slice(1), context);
  // Matches Unix seconds or milliseconds, such as `1769879100` or `1769879100000`.
  if (/^\d{10}(\d{3})?$/.test(written)) return fromEpoch(Number(written));
  // Microseconds, such as `1769879100000000`, are common enough to skip the normalising below.
  if (/^\d{16}$/.test(written)) return Number(written.slice(0, -3));

  const text = written.normalize('NFKC').replace(/\s+/g, ' ');
  // Drops the `.0` of a compact time that was saved as a float, such as `20260131.0`.
  const compact = COMPACT.exec(text.replace(/^(\d{8}|\d{14})[.,]0$/, '$1'));
  if (compact) return instantFromParts(compact.slice(1), context);
  if (TICKS.test(text)) return TICKS_EPOCH + Number(text.slice(0, -4));
  // Matches Unix microseconds or nanoseconds, such as `1769879100000000`, which are cut to milliseconds.
  if (/^\d{16,19}$/.test(text)) return Number(text.slice(0, text.length > 16 ? -6 : -3));

  const number = readNumber(text);
  if (number !== null && number !== 'code') {
    // Matches short scientific notation: a spreadsheet shows 1421157320 as `1.42116E+09`, and saves what it shows.
    if (/^\d[.,]\d{0,7}e/i.test(text))
      throw new RecordError(`The time ${text} was rounded by a spreadsheet. Export it in full.`);
    const whole = Math.max(...Object.values(number));
    // Fourteen digits, such as `20260131170500`, are a compact time.
    return /^\d{14}$/.test(String(whole)) || TICKS.test(String(whole))
      ? instantOf(String(whole), context)
      : fromEpoch(whole);
  }

  const clock = TIME_OF_DAY.exec(text);
  const [found = '', hour, minute, second, fraction, meridiem, zone] = clock ?? [];
  if (meridiem && (Number(hour) < 1 || Number(hour) > 12)) return NaN;
  const hours = meridiem ? (Number(hour) % 12) + (meridiem.toLowerCase() === 'p' ? 12 : 0) : hour;
  // The date is what remains without the time of day, commas and "at": `Jan 31, 2026 at 5 pm` leaves `Jan 31 2026`.
  const date = readDate(
    text
      .replace(found, ' ')
      .replace(/\bat\b|,/g, ' ')
      .replace(/\s+/g, ' ')
      .trim(),
    context,
  );
  return date ? instantFromParts([...date, hours, minute, second, fraction, zone], context) : NaN;
}

/**
 * Parses a time that has no colons, or has a zone's name or abbreviation, to Unix milliseconds or NaN. It is tried only
 * after the usual forms, in which `17.05` may be a day and `MAR` a month.
 */
function instantOfUnusual(written: string, context: TimeContext): number {
  const text = written
    .normalize('NFKC')
    .replace(/\s+/g, ' ')
    .replace(
      TIME_WITHOUT_COLONS,
      (_, hour: string, minute: string, second?: string) => ` ${hour}:${minute}:${second ?? '00'}`,
    )
    .replace(CLOCK_WORDS, '');
  const dateOrder = (date: string): DateOrder => context.dateOrder(date);
  const named = ZoneClock.named(ZONE_NAME.exec(text)?.[1]);
  if (named) return instantOf(text.replace(ZONE_NAME, ''), { clock: named, dateOrder });

  const instant = instantOf(text, context);
  const [, offset, abbreviation] = ABBREVIATION.exec(text) ?? [];
  if (!Number.isNaN(instant) || abbreviation === undefined) return instant;

  const wallTime = instantOf(text.replace(ABBREVIATION, ''), { clock: UTC, dateOrder });
  if (offset !== undefined || !(wallTime >= EARLIEST && wallTime < LATEST)) return wallTime;
  const zonedInstant = context.clock.instantWithAbbreviation(abbreviation, wallTime);
  if (zonedInstant !== undefined) return zonedInstant;
  throw new RecordError(
    `The time ${quoted(written)} is in the zone ${abbreviation}, which is not what the clocks of ${context.clock.timeZone} showed then. ` +
      'An abbreviation can mean several zones: write an offset such as -08:00, or for a file name its zone with --file-timezone.',
  );
}

/** Converts a Unix time to milliseconds, inferring from its size whether it is in s, ms, µs or ns. */
function fromEpoch(number: number): number {
  if (number < 1e11) return Math.floor(number * 1000 + 1e-3);
  return Math.floor(number < 1e14 ? number : number < 1e17 ? number / 1e3 : number / 1e6);
}

/** Parses a numeric or written date into its year, month and day. */
function readDate(text: string, context: TimeContext): Parts | undefined {
  // Drops a leading weekday, such as the `Sat ` of `Sat 31/01/2026`.
  const numeric = NUMERIC_DATE.exec(text.replace(/^[a-z]{2,9}\.? (?=\d+[-/.])/i, ''));
  if (!numeric) return readWrittenDate(text);
  const [date, first = '', , second, third = ''] = numeric;
  if (first.length === 4) return [first, second, third];
  const order = context.dateOrder(date);
  const [year, month, day] =
    order === 'ymd'
      ? [first, second, third]
      : order === 'dmy'
        ? [third, second, first]
        : [third, first, second];
  return [year.length === 2 ? `20${year}` : year, month, day];
}

/** Converts a time's parts to Unix milliseconds, or returns NaN if they are not a real date, time and offset. */
function instantFromParts(
  [y, m, d, h = 0, min = 0, s = 0, fraction, zone]: Parts,
  context: TimeContext,
): number {
  const [year, month, day] = [Number(y), Number(m), Number(d)];
  const [hour, minute, second] = [Number(h), Number(min), Number(s)];
  const midnight = Date.UTC(year, month - 1, day);
  const isDate = year >= 1000 && month >= 1 && month <= 12 && day >= 1 && midnight < Date.UTC(year, month, 1);
  const isClock = (hour < 24 && minute < 60 && second <= 60) || (hour === 24 && minute + second === 0);
  if (!isDate || !isClock) return NaN;

  const ms = fraction === undefined ? 0 : Number(String(fraction).padEnd(3, '0').slice(0, 3));
  const wallTime = midnight + ((hour * 60 + minute) * 60 + second) * 1000 + ms;
  if (zone === undefined)
    return wallTime < EARLIEST || wallTime >= LATEST ? wallTime : context.clock.instantOf(wallTime);
  if (zone === 'Z') return wallTime;
  // Captures the sign, hours and minutes of an offset such as `+05:30`, `-0800` or `GMT+2`.
  const [, sign, hours = 0, minutes = 0] = /([-+])(\d\d?)(?::?(\d\d))?(?!\d)/.exec(String(zone)) ?? [];
  if (Number(hours) > 14 || Number(minutes) > 59) return NaN;
  return wallTime - (sign === '-' ? -1 : 1) * (Number(hours) * 60 + Number(minutes)) * 60_000;
}
