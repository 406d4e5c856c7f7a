const LANGUAGES = ['en', 'en-GB', 'de', 'fr', 'es', 'it', 'pt', 'nl', 'sv'];

/** Lower-cases a word and drops an abbreviation's point: `Jan.` gives `jan`. */
const normaliseWord = (word: string): string => word.toLowerCase().replace(/\.$/, '');

/** Returns each date's long and short month or weekday name in every language, with the date's position from 1. */
function namesOf(part: 'month' | 'weekday', dates: Date[]): [string, number][] {
  return LANGUAGES.flatMap((language) =>
    (['long', 'short'] as const).flatMap((length) => {
      const format = new Intl.DateTimeFormat(language, { [part]: length, timeZone: 'UTC' });
      return dates.map((date, index): [string, number] => [normaliseWord(format.format(date)), index + 1]);
    }),
  );
}

/** Month numbers by name, and the words that a date may contain without effect, such as weekdays. Built on first use. */
let names: { months: Map<string, number>; fillers: Set<string> } | undefined;

function loadNames(): NonNullable<typeof names> {
  const months = Array.from({ length: 12 }, (_, month) => new Date(Date.UTC(2024, month, 15)));
  const week = Array.from({ length: 7 }, (_, day) => new Date(Date.UTC(2024, 0, day + 1)));
  return {
    months: new Map(namesOf('month', months)),
    fillers: new Set([...namesOf('weekday', week).map(([name]) => name), 'of', 'the', 'de', 'um', 'à']),
  };
}

/**
 * Parses a date whose month is a word: `5 January 2024`, `Fri Jan 5th 2024`, `05-Jan-24`. Returns undefined if any word
 * is unknown, since that word may be a zone such as `IST`, which has three meanings.
 */
export function readWrittenDate(text: string): [year: number, month: number, day: number] | undefined {
  const { months, fillers } = (names ??= loadNames());
  // Drops ordinal suffixes, as in `5th` or `1er`, and splits the rest into numbers and words.
  const tokens = text.replace(/(?<=\d)(st|nd|rd|th|er)\b/gi, '').match(/\d+|[\p{L}+]+/gu) ?? [];
  const numbers = tokens.filter((token) => /\d/.test(token));
  const words = tokens.filter((token) => !/\d/.test(token)).map(normaliseWord);

  // The last word that can be a month is taken: in Spanish `mar 5 ene 2024`, `mar` is Tuesday.
  const monthWord = words.findLastIndex((word) => months.has(word));
  if (monthWord < 0 || numbers.length !== 2) return undefined;
  if (!words.every((word, index) => index === monthWord || fillers.has(word))) return undefined;

  const [day = '', year = ''] = numbers[0]!.length === 4 ? numbers.toReversed() : numbers;
  return [Number(year.length === 2 ? `20${year}` : year), months.get(words[monthWord]!)!, Number(day)];
}
