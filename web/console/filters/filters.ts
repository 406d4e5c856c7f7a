// A filter of players is a list of clauses that must all hold. Each clause is a `PlayerFilter` of the API.
import type { Input } from '../api.js';
import { counted, labelOf } from '../format.js';
import { segmentationsOf, type Game } from '../page.js';

export type Condition = Input<'Condition'>;
export type Behaviour = Input<'Behaviour'>;
export type Clause = Input<'PlayerFilter'>;

export const OPERATORS: Record<Input<'Operator'>, string> = {
  EQ: 'is',
  NE: 'is not',
  IN: 'is one of',
  GT: 'is above',
  GTE: 'is at least',
  LT: 'is below',
  LTE: 'is at most',
  VERSION_GTE: 'is at least version',
  VERSION_LT: 'is before version',
  CONTAINS: 'contains',
  ENDS_WITH: 'ends with',
  HAS_ITEM: 'has the item',
  IS_SET: 'is set',
  IS_NOT_SET: 'is not set',
};

export const BUILT_IN_FIELDS: Record<string, string> = {
  $player: 'Player id',
  $name: 'Name',
  $activeDays: 'Active days',
  $daysInactive: 'Days inactive',
  $lastActiveDay: 'Last active day',
  $preferredMode: 'Preferred mode',
  $clan: 'Clan',
};

/** Joins clauses into one filter, which is null if there are none. */
export function allOf(clauses: readonly Clause[]): Clause | null {
  if (clauses.length <= 1) return clauses[0] ?? null;
  const isOnly = (key: keyof Clause) => (clause: Clause) => Object.keys(clause).join() === key;
  const others = clauses.filter((clause) => !isOnly('conditions')(clause) && !isOnly('did')(clause));
  return {
    conditions: clauses.filter(isOnly('conditions')).flatMap(({ conditions }) => conditions ?? []),
    did: clauses.filter(isOnly('did')).flatMap(({ did }) => did ?? []),
    // A filter names only one cohort, segment or funnel, so several are joined as "fails none of them".
    ...(others.length === 1 && { anyOf: others }),
    ...(others.length > 1 && { not: { anyOf: others.map((clause) => ({ not: clause })) } }),
  };
}

/** Splits a stored filter into the clauses that `allOf` would join into an equal one. */
export function clausesOf(filter: Clause | null | undefined): Clause[] {
  // The API also returns the parts that were left out, as null, as an empty list or as their default.
  const json = JSON.stringify(filter ?? {}, function (this: Clause, name, value: unknown) {
    const isEmpty = ['conditions', 'did'].includes(name) && (value as unknown[] | null)?.length === 0;
    return value === null || isEmpty || (name === 'segmentation' && this.segment == null) ? undefined : value;
  });
  return split(JSON.parse(json) as Clause);
}

function split({
  conditions,
  did,
  started,
  cohort,
  segmentation,
  segment,
  funnel,
  anyOf,
  not,
}: Clause): Clause[] {
  const isJoin =
    not?.anyOf?.length &&
    Object.keys(not).length === 1 &&
    not.anyOf.every((each) => Object.keys(each).join() === 'not');
  return [
    conditions ? { conditions } : [],
    (did ?? []).map((behaviour) => ({ did: [behaviour] })),
    started ? { started } : [],
    cohort == null ? [] : { cohort },
    segment == null ? [] : { segmentation, segment },
    funnel ? { funnel } : [],
    anyOf?.length === 1 ? split(anyOf[0]!) : anyOf ? { anyOf } : [],
    isJoin ? not.anyOf!.flatMap((each) => split(each.not!)) : not ? { not } : [],
  ].flat();
}

/** Reads the clauses in the URL parameters `where`, which are JSON, and `segment`, which older links have. */
export function clausesIn(params: URLSearchParams): Clause[] {
  const clauses = params.getAll('where').map((text) => JSON.parse(text) as Clause);
  const older = params.get('segment');
  if (!older) return clauses;
  const [segmentation, segment] = older.split(/\/(?=[^/]*$)/);
  return [older.startsWith(':') ? { cohort: older.slice(1) } : { segmentation, segment }, ...clauses];
}

export function describeField(field: string): string {
  const [, prefix, name] = /^\$(first|last|propensity):(.*)/s.exec(field) ?? [];
  if (prefix) return { first: `First ${name!}`, last: `Latest ${name!}` }[prefix] ?? `${name!} score`;
  return Object.hasOwn(BUILT_IN_FIELDS, field) ? BUILT_IN_FIELDS[field]! : field;
}

export function describeCondition({ field, op, value }: Condition): string {
  const values = value == null ? [] : [[value].flat().map(labelOf).join(', ')];
  return [describeField(field), OPERATORS[op ?? 'EQ'], ...values].join(' ');
}

/** Describes an event with its conditions, such as "level_end where level is 3". */
export function describeEvent({ event, conditions }: Pick<Behaviour, 'event' | 'conditions'>): string {
  const where = (conditions ?? []).map(describeCondition).join(' and ');
  return `${event ?? 'anything'}${where && ` where ${where}`}`;
}

function describeBehaviour(behaviour: Behaviour): string {
  const { atLeast, atMost, toDay, lastDays, sumOf } = behaviour;
  const amount = (count: number): string => (sumOf ? `${count} ${sumOf} in all` : counted(count, 'time'));
  return [
    `Did ${describeEvent(behaviour)}`,
    atLeast != null && `at least ${amount(atLeast)}`,
    atMost != null && `at most ${amount(atMost)}`,
    toDay != null && (toDay === 0 ? 'on their first day' : `in their first ${toDay + 1} days`),
    lastDays != null && `in the last ${counted(lastDays, 'day')}`,
  ]
    .filter(Boolean)
    .join(' ');
}

/** Says in words which players a clause keeps. */
export function describeClause(clause: Clause, game: Game): string {
  const { conditions, did, cohort, segment, segmentation, started, funnel, anyOf, not } = clause;
  const segments = segmentationsOf(game).find(({ name }) => name === (segmentation ?? 'default'))?.segments;
  const parts = [
    (conditions ?? []).map(describeCondition).join(' and '),
    ...(did ?? []).map(describeBehaviour),
    cohort != null && `In the cohort ${cohort}`,
    segment != null && `In the segment ${segments?.find(({ key }) => key === segment)?.name ?? segment}`,
    started &&
      `Started${started.from ? ` from ${started.from}` : ''}${started.to ? ` up to ${started.to}` : ''}`,
    funnel && `${funnel.droppedOff ? 'Stopped at' : 'Reached'} step ${funnel.step} of a funnel`,
    anyOf && anyOf.map((each) => describeClause(each, game)).join(' or '),
    not && `Not: ${describeClause(not, game)}`,
  ];
  return parts.filter(Boolean).join(', ') || 'All players';
}
