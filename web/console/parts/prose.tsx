import type { VNode } from 'preact';

/** The API's advice names its arguments and the command line. These are the console's words for those that it has a control for. */
const REWORDINGS: [RegExp, string][] = [
  [/with updateGame or `comeback game update --[\w-]+`/, 'in Settings'],
  [/with `comeback game update --reporting-currency`/, 'in Settings'],
  [/to revenueSettings, or run `[^`]+`/, 'to the revenue events in Settings'],
  [/with `comeback import (?:rates|spend)`/, 'from a file, in Data'],
  [/the game's reportingCurrency/, 'a reporting currency'],
  [/^revenuePerPlayer is null/, 'There is no value of a player'],
  [
    /(?<=Name [a-z ]+ )in (?:start|complete|fail|sources|sinks|(?:level|amount|currency)Property)\b[^."`]*/,
    'with “Name the events”',
  ],
  [/Name it with campaignProperty/, 'Choose it as the “Campaign property”'],
  [/\bmedianAttempts\b/, '“Median attempts”'],
  [/with firstDays\b/, 'on only each player’s first days'],
  [/, with toDay\b/, ', by counting only players’ first days'],
  [/, unless named in fields\b/, ''],
];

const QUOTED_OR_CODE = /("(?:[^"\\]|\\.)*"|`[^`]+`)/;

/** Shows one of the API's messages, in which backticks mark code. Text in double quotes is a user's, and stays as it is. */
export function Prose({ of }: { of: string }): VNode {
  const reworded = REWORDINGS.reduce(
    (text, [pattern, words]) =>
      text.replace(
        new RegExp(`${QUOTED_OR_CODE.source}|${pattern.source}`, 'g'),
        (_, kept?: string) => kept ?? words,
      ),
    of,
  );
  return (
    <>
      {reworded
        .split(QUOTED_OR_CODE)
        .map((part, at) => (at % 2 === 1 && part.startsWith('`') ? <code>{part.slice(1, -1)}</code> : part))}
    </>
  );
}
