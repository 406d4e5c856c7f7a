import type { Command } from 'commander';
import {
  OPERATORS,
  type Behaviour,
  type Condition,
  type DateRange,
  type Operator,
  type PlayerFilter,
} from '../entities/condition.js';
import { date, decimal, invalid, pair, wholeNumber } from './arguments.js';

/** The values of the options that `addFilterOptions` adds. */
export interface FilterOptions {
  cohort?: string;
  segment?: string;
  segmentation?: string;
  where?: Condition[];
  did?: Behaviour[];
  didNot?: Behaviour[];
  filter?: string;
}

const HELP = `
A condition is a field, an operator and a value: country=FI, 'level>=5', 'gear has-item axe',
'$last:app_version version-gte 1.10.0'.

A behaviour is an event (* for any), and then, after commas, any conditions on it and any of from-day, to-day,
during, last-days, sum-of, at-least and at-most: 'play,score>=100,to-day=1', 'purchase,sum-of=price,at-least=20'.`;

/** Adds the options that choose players. A player must match all of them. */
export function addFilterOptions(command: Command): Command {
  const addBehaviour = (text: string, earlier: Behaviour[] = []): Behaviour[] => [
    ...earlier,
    parseBehaviour(text),
  ];
  return command
    .option('--cohort <name>', 'only the players of a saved cohort')
    .option('--segment <key>', 'only the players in the segment with this key')
    .option('--segmentation <name>', 'the segmentation model that segments are of, if not the default one')
    .option('--where <condition>', 'only players who meet a condition; repeatable', addCondition)
    .option('--did <behaviour>', 'only players with a behaviour; repeatable', addBehaviour)
    .option('--did-not <behaviour>', 'only players without a behaviour; repeatable', addBehaviour)
    .option(
      '--filter <filter>',
      "only players who match a PlayerFilter, written as in the API's GraphQL or as JSON",
    )
    .addHelpText('after', HELP);
}

/** Combines the filter options into one filter. */
export async function filterOf(options: FilterOptions): Promise<PlayerFilter> {
  const { cohort, segment, segmentation, where, did, didNot, filter } = options;
  return {
    cohort,
    segment,
    segmentation,
    conditions: where,
    did,
    not: didNot && { anyOf: didNot.map((behaviour) => ({ did: [behaviour] })) },
    // Checking a written filter needs the GraphQL schema, which takes most of a second to load.
    anyOf:
      filter === undefined
        ? undefined
        : [(await import('./written-filter.js')).parsePlayerFilter(filter, segmentation)],
  };
}

const SIGNS: Record<string, Operator> = {
  '=': 'EQ',
  '==': 'EQ',
  '!=': 'NE',
  '<': 'LT',
  '<=': 'LTE',
  '>': 'GT',
  '>=': 'GTE',
};

/** The operators that are written as words, such as `has-item`. */
const WORDS = new Map(
  OPERATORS.filter((op) => op !== 'IN' && !Object.values(SIGNS).includes(op)).map((op) => [
    op.toLowerCase().replaceAll('_', '-'),
    op,
  ]),
);

/** Matches a field, the first operator, and the value. An operator that is a word stands between spaces. */
const CONDITION = new RegExp(
  `^(.+?) *(!=|<=|>=|==?|<|>|(?<= )(?:${[...WORDS.keys()].join('|')})(?= |$)) *(.*)$`,
);

/** Parses a condition, such as `trophies>=5000`, and appends it to the earlier ones. */
export function addCondition(text: string, earlier: Condition[] = []): Condition[] {
  const [, field, operator, value] =
    CONDITION.exec(text) ??
    invalid(`something like country=FI, with one of =, !=, <, <=, >, >=, ${[...WORDS.keys()].join(', ')}`);
  return [...earlier, { field: field!, op: SIGNS[operator!] ?? WORDS.get(operator!)!, value: value! }];
}

const BEHAVIOUR_SETTINGS = new Map<string, (text: string) => Behaviour>([
  ['from-day', (text) => ({ fromDay: wholeNumber(text) })],
  ['to-day', (text) => ({ toDay: wholeNumber(text) })],
  ['during', (text) => ({ during: parseDateRange(text) })],
  ['last-days', (text) => ({ lastDays: wholeNumber(text) })],
  ['sum-of', (text) => ({ sumOf: text })],
  ['at-least', (text) => ({ atLeast: decimal(text) })],
  ['at-most', (text) => ({ atMost: decimal(text) })],
]);

/** Parses a behaviour, such as `play,score>=100,to-day=1`. */
export function parseBehaviour(text: string): Behaviour {
  const [event, ...parts] = text.split(',').map((part) => part.trim());
  if (!event) invalid('an event, and then any settings and conditions, like play,at-least=5,to-day=0');
  const behaviour: Behaviour = { event: event === '*' ? null : event };
  for (const part of parts) {
    const [, name = '', value = ''] = /^([\w-]+) *= *(.*)$/.exec(part) ?? [];
    // The API's own spellings, such as toDay, are taken too, lest they pass for conditions.
    const setting = BEHAVIOUR_SETTINGS.get(name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`));
    Object.assign(
      behaviour,
      setting?.(value) ?? { conditions: addCondition(part, behaviour.conditions ?? []) },
    );
  }
  return behaviour;
}

export function parseDateRange(text: string): DateRange {
  const [from, to] = pair(text, '..', '2026-01-01..2026-01-31');
  return { from: from ? date(from) : null, to: to ? date(to) : null };
}
