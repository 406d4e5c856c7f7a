import { InvalidArgumentError, Option } from 'commander';
import { isDate } from '../analytics/calendar.js';

export function gameOption(): Option {
  return new Option('--game <slug>', "the game's slug, as comeback game list shows it").makeOptionMandatory();
}

export function throughOption(): Option {
  return new Option(
    '--through <date>',
    "the last day to treat as complete (default: the day before the game's latest activity)",
  ).argParser(date);
}

export function scheduleOption(): Option {
  return new Option(
    '--schedule <cron>',
    'also have a server repeat this job on a cron schedule, such as "0 4 * * *", in the game\'s time zone',
  );
}

/** Rejects an option's value. Commander prints the option's name and the value before this message. */
export function invalid(expected: string): never {
  throw new InvalidArgumentError(`Expected ${expected}.`);
}

export function wholeNumber(text: string): number {
  return /^\d{1,9}$/.test(text) ? Number(text) : invalid('a whole number');
}

export function date(text: string): string {
  return isDate(text) ? text : invalid('a date such as 2026-01-31');
}

/** Returns a parser that accepts one of `values`, typed in any case and with hyphens in place of underscores. */
export function oneOf<Value extends string>(values: readonly Value[]): (text: string) => Value {
  const normalise = (value: string): string => value.toLowerCase().replaceAll('_', '-');
  return (text) =>
    values.find((value) => normalise(value) === normalise(text)) ??
    invalid(`one of ${values.map(normalise).join(', ')}`);
}

/** Returns a parser for a comma-separated list, which parses each part with `item`. A repeated option adds to it. */
export function listOf<Item>(item: (text: string) => Item): (text: string, earlier?: Item[]) => Item[] {
  return (text, earlier = []) => [...earlier, ...text.split(',').map((part) => item(part.trim()))];
}

/** Splits text in two at the first `separator`. If there is none, the error message shows `example`. */
export function pair(text: string, separator: string, example: string): [string, string] {
  const at = text.indexOf(separator);
  return at < 0
    ? invalid(`something like ${example}`)
    : [text.slice(0, at), text.slice(at + separator.length)];
}

export function decimal(text: string): number {
  return text.trim() !== '' && Number.isFinite(Number(text)) ? Number(text) : invalid('a number');
}

/** Formats the "Examples" section at the end of a command's help. Each line is what follows `comeback`. */
export function examples(...lines: string[]): string {
  return `\nExamples:\n${lines.map((line) => `  comeback ${line}`).join('\n')}`;
}
