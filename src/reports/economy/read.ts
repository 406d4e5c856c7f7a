import type { Period } from '../../analytics/calendar.js';
import { BalanceCollector, type Balances } from '../../analytics/economy/balances.js';
import { parseMoney, type Money } from '../../analytics/money.js';
import { LimitError } from '../../errors.js';
import type { AggregateQuery, Group } from '../../store/reads/aggregate.js';
import { keysByHash } from '../../store/reads/hashed-keys.js';
import { groupsOf, type Reads } from '../../store/reads/reads.js';
import { SERIES, type EventSelection, type Field } from '../../store/reads/selection.js';
import { filterOfStep, filterOfSteps } from '../events/usual-events.js';
import type { EconomyEvent, EventProperty } from './find-events.js';

export const MAX_GROUPS = 200_000;

/** What every read of an economy starts from. `selection` has all the events of the report's players and days. */
export interface EconomySource {
  reads: Reads;
  selection: EventSelection;
  events: readonly EconomyEvent[];
}

/** The events of one name and sign, in one series and currency, that have one value of the field that was grouped by. */
export interface FlowGroup {
  series: string | null;
  currency: string | null;
  key: string | null;
  event: EconomyEvent;
  count: number;
  /** The sum of their amounts. Null for the events that have none. */
  amount: Money | null;
}

/** Makes a key for a `Map` out of some texts. */
export function mapKey(...texts: (string | null)[]): string {
  return JSON.stringify(texts);
}

/** The field that reads one of the events' properties, which may have another name in each. */
export function fieldOfEvents(events: readonly EconomyEvent[], name: EventProperty): Field {
  const fields = events.map((each): [string, Field] => [
    each.event,
    each[name] ?? { constant: name === 'currencyProperty' ? each.currency : null },
  ]);
  const isShared = new Set(fields.map(([, field]) => JSON.stringify(field))).size === 1;
  return isShared ? fields[0]![1] : { byEvent: fields };
}

/** Sums the amounts in each series and currency, by `field` too if it is given. An event counts once, for its first step. */
export async function readFlows(source: EconomySource, field?: Field): Promise<FlowGroup[]> {
  const { selection, events } = source;
  const amount = fieldOfEvents(events, 'amountProperty');
  const signs = [{ has: { column: { exact: amount } } }, { has: { column: { double: amount }, atLeast: 0 } }];
  const fields = [fieldOfEvents(events, 'currencyProperty'), ...(field === undefined ? [] : [field])];
  const groups = await groupsWithinLimit(source, {
    selection: { ...selection, ...filterOfSteps(events) },
    keys: [{ passes: [...events.map(filterOfStep), ...signs] }, ...fields.map((text) => ({ text }))],
    measures: [{ aggregate: 'COUNT' }, { aggregate: 'SUM', of: { exact: amount } }],
  });
  return groups.map(({ series, key: [mask, currency, key], values: [count, sum] }) => ({
    series,
    currency: currency as string | null,
    key: (key ?? null) as string | null,
    event: events.find((_, bit) => (mask as number) & (1 << bit))!,
    count: count as number,
    amount: sum == null ? null : parseMoney(sum as string),
  }));
}

/** Counts the players with any event or battle, by `mapKey` of their series and of the value of `field`, or null. */
export async function readActivePlayers(source: EconomySource, field?: Field): Promise<Map<string, number>> {
  const groups = await groupsWithinLimit(source, {
    selection: source.selection,
    keys: field === undefined ? [] : [{ text: field }],
    measures: [{ aggregate: 'PLAYERS' }],
  });
  return new Map(
    groups.map(({ series, key, values }) => [
      mapKey(series, (key[0] ?? null) as string | null),
      values[0] as number,
    ]),
  );
}

/** Describes players' closing balances, by `mapKey` of the series and the currency. */
export async function readBalances(source: EconomySource, period: Period): Promise<Map<string, Balances>> {
  const { reads } = source;
  const events = source.events.filter(({ balanceProperty }) => balanceProperty !== null);
  if (events.length === 0) return new Map();
  const balance = { double: fieldOfEvents(events, 'balanceProperty') };
  const selection = { ...source.selection, ...filterOfSteps(events), has: { column: balance } };
  const fields = [fieldOfEvents(events, 'currencyProperty'), ...(selection.breakdown ? [SERIES] : [])];
  const keys = await keysByHash(reads, selection, fields, MAX_GROUPS);
  const collector = new BalanceCollector(period);
  await reads.scan(selection, [{ hash: fields }, { double: { own: 'day' } }, balance], (player) => {
    collector.add(player);
  });
  return new Map(
    [...keys].map(([hash, [currency = null, series = null]]) => [
      mapKey(series, currency),
      collector.balancesOf(hash),
    ]),
  );
}

/** Runs a query for each series, and refuses one with too many groups. */
async function groupsWithinLimit(
  { reads, selection: { breakdown } }: EconomySource,
  query: AggregateQuery,
): Promise<(Group & { series: string | null })[]> {
  const groups = await groupsOf(reads, {
    ...query,
    keys: [...query.keys, ...(breakdown ? [{ text: SERIES }] : [])],
    // With a limit and no order, Postgres expects to stop early, and looks up one player after another.
    order: [{ measure: 0, ascending: false }],
    slice: { offset: 0, limit: MAX_GROUPS + 1 },
  });
  checkGroupCount(groups.length);
  return groups.map((group) => ({ ...group, series: breakdown ? (group.key.pop() as string | null) : null }));
}

export function checkGroupCount(count: number): void {
  if (count > MAX_GROUPS)
    throw new LimitError(
      `The economy has over ${MAX_GROUPS} groups. Ask for longer periods, fewer days or a coarser breakdown, or name ` +
        'properties with fewer values in currencyProperty, reasonProperty and levelProperty.',
    );
}
