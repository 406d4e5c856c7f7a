import type { Json } from '../../entities/json.js';
import { quoted, RecordError } from '../records.js';
import { readNumber } from './numbers.js';
import { readWrittenDate } from './written-dates.js';
import { ZoneClock } from './zone-clock.js';

export const DATE_ORDERS = ['dmy', 'mdy', 'ymd'] as const;
export type DateOrder = (typeof DATE_ORDERS)[number];

export interface TimeContext {
  /** The game's, for times that name no zone. */
  clock: ZoneClock;
  /** Asked only for a date of three numbers that doesn't begin with a four-digit year. */
  dateOrder(date: string): DateOrder;
}

/** Times outside these years are placeholders or misread units. They also tell the units of an epoch apart. */
const EARLIEST = Date.UTC(1980, 0, 1);
const LATEST = Date.UTC(2100, 0, 1);

/** No time is longer, and the patterns below are slow on text that is. */
const MAX_LENGTH = 200;

/** .NET counts tenths of microseconds from the year 1. As nanoseconds, its times would all be around 1990. */
const TICKS = /^6[2-6]\d{16}$/;
const TICKS_EPOCH = Date.parse('0001-01-01T00:00:00Z');

const ISO = /^(\d{4})-(\d\d)-(\d\d)[T ](\d\d):(\d\d):(\d\d)(?:\.(\d+))?(Z|[-+]\d\d:\d\d)?$/;
const COMPACT =
  /^((?:19|20)\d\d)(\d\d)(\d\d)(?:[T _-]?(\d\d)(\d\d)(?:(\d\d)(?:[.,](\d+))?)?)? ?(Z|[-+]\d\d(?::?\d\d)?)?$/i;
const CLOCK =
  /(?:^|[\sT:,_]|\bat )(\d\d?)(?::(\d\d)(?::(\d\d)(?:[.,:](\d+))?)?|(?= ?[ap]\.?m))(?: ?([ap])\.?m\b\.?)?(?: ?(Z\b|(?:UTC|GMT)?[-+]\d\d?(?::?\d\d)?(?: UTC)?|\(?(?:UTC|GMT)\)?)(?: \([\w ]+\)|\[[\w/+-]+\])?)?/i;
const NUMERIC_DATE = /^(\d{1,4}) ?([-/.年년]) ?(\d\d?) ?[-/.月월] ?(\d{1,4})[.日일]?$/;

/** A time of day at the end of a date, written without colons: `17.05.00`, `klo 17.05`, `17h05` or `17-05-00`. */
const CLOCK_WITHOUT_COLONS =
  /(?<=.{5}\d\.?,?(?: \p{L}+\.?)?)[ T_-](\d\d?)(?:[.-]| ?h ?)(\d\d)(?:[.-](\d\d))?(?=(?:[.,]\d+)?(?:$| ?[a-z(+]| -))/iu;
const CLOCK_WORDS = / (?:klo|kl\.?|uhr|uur|h|hrs?)(?= |$)/gi;
/** What follows a time of day as its zone: an abbreviation, perhaps after an offset. */
const ABBREVIATION =
  /(?<=\d:\d\d[\d:.,]*(?: ?[AaPp]\.?[Mm]\.?)?( ?[-+][\d:]+)?) ?\(?(?<![A-Z])(?![AP]M\b)([A-Z]{2,5})\b\)?/;

const ZONE_NAME = /[ []([A-Z][A-Za-z]+\/[\w/+-]+)\]?$/;

/** `17.05.00`, which may be a time of day or a date. */
export const DOTTED = /^(\d\d?)\.(\d\d)\.(\d\d)$/;

type Parts = readonly (string | number | undefined)[];

/** Reads an instant as people and programs write them: ISO, compact, written or numeric dates, or an epoch. */
export function readTime(value: Json | undefined, context: TimeContext): Date {
  if (value == null || value === '') throw new RecordError('The time is missing.');
  const text = typeof value === 'string' ? value.trim() : typeof value === 'number' ? String(value) : '';
  if (text.length > MAX_LENGTH) throw new RecordError(`${quoted(value)} is not a time: it is too long.`);
  let instant = instantOf(text, context);
  if (Number.isNaN(instant)) instant = instantOfUnusual(text, context);
  if (instant >= EARLIEST && instant < LATEST) return new Date(instant);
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

/** What a date says of its own order, if anything: `25/04/2024` can only be day first. */
export function provenOrder(text: string): DateOrder | undefined {
  const [, first, second] = /^(?:\D+ )?(\d\d?)[-/.] ?(\d\d?)[-/.] ?(?:\d{4}|\d\d)\b/.exec(text) ?? [];
  if (Number(first) > 12 && Number(first) <= 31 && Number(second) <= 12) return 'dmy';
  return Number(second) > 12 && Number(second) <= 31 && Number(first) <= 12 ? 'mdy' : undefined;
}

function instantOf(written: string, context: TimeContext): number {
  const iso = ISO.exec(written);
  if (iso) return assemble(iso.slice(1), context);
  if (/^\d{10}(\d{3})?$/.test(written)) return fromEpoch(Number(written));

  const text = written.normalize('NFKC').replace(/\s+/g, ' ');
  const compact = COMPACT.exec(text.replace(/^(\d{8}|\d{14})[.,]0$/, '$1'));
  if (compact) return assemble(compact.slice(1), context);
  if (TICKS.test(text)) return TICKS_EPOCH + Number(text.slice(0, -4));
  if (/^\d{16,19}$/.test(text)) return Number(text.slice(0, text.length > 16 ? -6 : -3));

  const number = readNumber(text);
  if (number !== null && number !== 'code') {
    // A spreadsheet shows 1421157320 as 1.42116E+09, and saves what it shows.
    if (/^\d[.,]\d{0,7}e/i.test(text))
      throw new RecordError(`The time ${text} was rounded by a spreadsheet. Export it in full.`);
    const whole = Math.max(...Object.values(number));
    return /^\d{14}$/.test(String(whole)) || TICKS.test(String(whole))
      ? instantOf(String(whole), context)
      : fromEpoch(whole);
  }

  const clock = CLOCK.exec(text);
  const [found = '', hour, minute, second, fraction, half, zone] = clock ?? [];
  if (half && (Number(hour) < 1 || Number(hour) > 12)) return NaN;
  const hours = half ? (Number(hour) % 12) + (half.toLowerCase() === 'p' ? 12 : 0) : hour;
  const date = readDate(
    text
      .replace(found, ' ')
      .replace(/\bat\b|,/g, ' ')
      .replace(/\s+/g, ' ')
      .trim(),
    context,
  );
  return date ? assemble([...date, hours, minute, second, fraction, zone], context) : NaN;
}

/** Tried only after the usual forms, in which `17.05` may be a day and `MAR` a month. */
function instantOfUnusual(written: string, context: TimeContext): number {
  const text = written
    .normalize('NFKC')
    .replace(/\s+/g, ' ')
    .replace(
      CLOCK_WITHOUT_COLONS,
      (_, hour: string, minute: string, second?: string) => ` ${hour}:${minute}:${second ?? '00'}`,
    )
    .replace(CLOCK_WORDS, '');
  const dateOrder = (date: string): DateOrder => context.dateOrder(date);
  const named = ZoneClock.named(ZONE_NAME.exec(text)?.[1]);
  if (named) return instantOf(text.replace(ZONE_NAME, ''), { clock: named, dateOrder });

  const instant = instantOf(text, context);
  const [, offset, abbreviation] = ABBREVIATION.exec(text) ?? [];
  if (!Number.isNaN(instant) || abbreviation === undefined) return instant;

  const wall = instantOf(text.replace(ABBREVIATION, ''), { clock: ZoneClock.named('UTC')!, dateOrder });
  if (offset !== undefined || !(wall >= EARLIEST && wall < LATEST)) return wall;
  const agreed = context.clock.instantAs(abbreviation, wall);
  if (agreed !== undefined) return agreed;
  throw new RecordError(
    `The time ${quoted(written)} is in the zone ${abbreviation}, which is not what the clocks of ${context.clock.timeZone} showed then. ` +
      'An abbreviation can mean several zones: write an offset such as -08:00, or for a file name its zone with --file-timezone.',
  );
}

function fromEpoch(number: number): number {
  if (number < 1e11) return Math.floor(number * 1000 + 1e-3);
  return Math.floor(number < 1e14 ? number : number < 1e17 ? number / 1e3 : number / 1e6);
}

function readDate(text: string, context: TimeContext): Parts | undefined {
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

function assemble([y, m, d, h = 0, min = 0, s = 0, fraction, zone]: Parts, context: TimeContext): number {
  const [year, month, day] = [Number(y), Number(m), Number(d)];
  const [hour, minute, second] = [Number(h), Number(min), Number(s)];
  const midnight = Date.UTC(year, month - 1, day);
  const isDate = year >= 1000 && month >= 1 && month <= 12 && day >= 1 && midnight < Date.UTC(year, month, 1);
  const isClock = (hour < 24 && minute < 60 && second <= 60) || (hour === 24 && minute + second === 0);
  if (!isDate || !isClock) return NaN;

  const ms = fraction === undefined ? 0 : Number(String(fraction).padEnd(3, '0').slice(0, 3));
  const wall = midnight + ((hour * 60 + minute) * 60 + second) * 1000 + ms;
  if (zone === undefined) return wall < EARLIEST || wall >= LATEST ? wall : context.clock.instantOf(wall);
  if (zone === 'Z') return wall;
  const [, sign, hours = 0, minutes = 0] = /([-+])(\d\d?)(?::?(\d\d))?(?!\d)/.exec(String(zone)) ?? [];
  if (Number(hours) > 14 || Number(minutes) > 59) return NaN;
  return wall - (sign === '-' ? -1 : 1) * (Number(hours) * 60 + Number(minutes)) * 60_000;
}
