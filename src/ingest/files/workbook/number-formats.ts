import type { XmlElement } from './xml.js';

const DAY_MS = 86_400_000;
/** The serial number of 1 January 1970 in each date system. */
const UNIX_EPOCH = { 1900: 25_569, 1904: 24_107 };
/** Excel has no dates from the year 10000, which is this many days after 1970. */
const END_OF_DATES = 2_932_897;

export type DateSystem = keyof typeof UNIX_EPOCH;

/** What a cell's format says that its number means. `digits` is the width of a code with leading zeros, such as `00123`. */
export type NumberFormat = 'date' | 'datetime' | 'time' | 'duration' | { digits: number } | undefined;

/** The ranges of the ids of built-in formats, which a workbook doesn't spell out. From 27 to 36, and from 50, they are Asian. */
const BUILT_IN: [first: number, last: number, format: NumberFormat][] = [
  [14, 17, 'date'],
  [18, 21, 'time'],
  [22, 22, 'datetime'],
  [27, 31, 'date'],
  [32, 35, 'time'],
  [36, 36, 'date'],
  [45, 45, 'time'],
  [46, 46, 'duration'],
  [47, 47, 'time'],
  [50, 58, 'date'],
  [71, 74, 'date'],
  [75, 76, 'time'],
  [77, 77, 'datetime'],
  [78, 78, 'time'],
  [79, 79, 'duration'],
  [80, 80, 'time'],
  [81, 81, 'date'],
];

/** Returns the format of each cell style, given the `numFmts` and `cellXfs` elements of a workbook's styles. */
export function formatsOfStyles(elements: XmlElement[]): NumberFormat[] {
  const listed = (name: string): XmlElement['attributes'][] =>
    elements
      .filter((element) => element.name === name)
      .flatMap(({ children }) => children.map((child) => child.attributes));
  const codes = new Map(listed('numFmts').map(({ numFmtId, formatCode }) => [numFmtId, formatCode]));
  return listed('cellXfs').map(({ numFmtId }) => {
    const code = codes.get(numFmtId);
    const id = Number(numFmtId);
    return code === undefined
      ? BUILT_IN.find(([first, last]) => id >= first && id <= last)?.[2]
      : formatOfCode(code);
  });
}

function formatOfCode(code: string): NumberFormat {
  if (/^00+$/.test(code)) return { digits: code.length };
  // Drops literal text, such as `"days"` or `\h`, and the character after `_` or `*`, which only takes up space.
  const tokens = code.replace(/"[^"]*"|[\\_*]./g, '');
  if (/\[(h+|m+|s+)\]/i.test(tokens)) return 'duration';
  // Drops colours and locales, such as `[Red]` or `[$-en-US]`.
  const letters = tokens.replace(/\[[^\]]*\]/g, '');
  if (/[hs]/i.test(letters)) return /[yd]/i.test(letters) ? 'datetime' : 'time';
  return /[ymd]/i.test(letters) ? 'date' : undefined;
}

/**
 * Writes a count of days as ISO text without a zone, to the millisecond. Whatever the format hides, such as the seconds
 * or the day, is written too. Returns undefined for a number that can't be a date, such as a Unix time.
 */
export function dateText(
  serial: number,
  format: Extract<NumberFormat, string>,
  system: DateSystem,
): string | undefined {
  const ms = Math.round(serial * DAY_MS);
  if (ms < 0 || serial - UNIX_EPOCH[system] >= END_OF_DATES) return undefined;
  // The 1900 system counts a 29 February 1900, which never was.
  const epoch = UNIX_EPOCH[system] - (system === 1900 && serial < 60 ? 1 : 0);
  const text = new Date(ms - epoch * DAY_MS).toISOString().replace(/(\.000)?Z$/, '');
  const [date, time] = text.split('T') as [string, string];
  if (format === 'duration') return `${Math.floor(ms / 3_600_000)}${time.slice(2)}`;
  if (ms < DAY_MS && (format === 'time' || system === 1900)) return time;
  return format === 'date' && ms % DAY_MS === 0 ? date : text;
}
