import { dateOf, dayOf, firstDayOf, laterDate, periodOf, type Period } from '../../analytics/calendar.js';
import type { Balance, Balances } from '../../analytics/economy/balances.js';
import { FlowSums, type Flow } from '../../analytics/economy/flow.js';
import { compareNaturally } from '../../analytics/levels/natural-order.js';
import type { DateRange } from '../../entities/condition.js';
import { mapKey, type FlowGroup } from './read.js';

export const ECONOMY_LISTS = ['reasons', 'periods', 'levels'] as const;
export type EconomyList = (typeof ECONOMY_LISTS)[number];

export interface VirtualCurrency extends Flow {
  currency: string | null;
  balance: Balance | null;
  reasons: (Flow & { reason: string | null })[];
  periods: (Flow & { from: string; to: string; balance: Balance | null })[];
  levels: (Flow & { level: string | null })[];
}

/** Everything that was read for a report. Active players are by `mapKey` of a series and a list's key. */
export interface Readings {
  totals: FlowGroup[];
  lists: Partial<Record<EconomyList, FlowGroup[]>>;
  active: Partial<Record<'overall' | 'periods' | 'levels', Map<string, number>>>;
  balances?: Map<string, Balances>;
}

/** Puts together each series' currencies, in natural order, from what was read. */
export function currenciesBySeries(
  { totals, lists, active, balances }: Readings,
  { period, during }: { period: Period; during?: DateRange | null },
): Map<string | null, VirtualCurrency[]> {
  const [reasons, periods, levels] = ECONOMY_LISTS.map((list) => sumGroups(lists[list] ?? []));
  const bySeries = new Map<string | null, VirtualCurrency[]>();
  for (const [id, { series, currency, sums }] of sumGroups(
    totals.map((group) => ({ ...group, key: null })),
  )) {
    const flowsOf = (list: Sums | undefined, players: keyof Readings['active']): [string | null, Flow][] =>
      [...(list?.get(id)?.sums ?? [])]
        .sort(([a], [b]) => compareNaturally(a, b))
        .map(([key, each]) => [
          key,
          each.flow(active[players]?.get(mapKey(series, players === 'overall' ? null : key)) ?? 0),
        ]);
    const balance = balances?.get(id);
    if (!bySeries.has(series)) bySeries.set(series, []);
    bySeries.get(series)!.push({
      currency,
      ...sums.get(null)!.flow(active.overall?.get(mapKey(series, null)) ?? 0),
      balance: balance?.overall ?? null,
      reasons: flowsOf(reasons, 'overall')
        .map(([reason, flow]) => ({ reason, ...flow }))
        .sort((a, b) => Number(b.sources) + Number(b.sinks) - Number(a.sources) - Number(a.sinks)),
      periods: flowsOf(periods, 'periods').map(([first, flow]) => ({
        ...daysOfPeriod(period, first!, during),
        ...flow,
        balance: balance?.byPeriod.get(first!) ?? null,
      })),
      levels: flowsOf(levels, 'levels').map(([level, flow]) => ({ level, ...flow })),
    });
  }
  for (const currencies of bySeries.values())
    currencies.sort((a, b) => compareNaturally(a.currency, b.currency));
  return bySeries;
}

/** For each `mapKey` of a series and a currency, the sums of each key. */
type Sums = Map<string, Pick<FlowGroup, 'series' | 'currency'> & { sums: Map<string | null, FlowSums> }>;

function sumGroups(groups: readonly FlowGroup[]): Sums {
  const all: Sums = new Map();
  for (const { series, currency, key, event, count, amount } of groups) {
    const id = mapKey(series, currency);
    if (!all.has(id)) all.set(id, { series, currency, sums: new Map() });
    const { sums } = all.get(id)!;
    if (!sums.has(key)) sums.set(key, new FlowSums());
    if (amount !== null) sums.get(key)!.add(count, amount, event.role === 'SINK');
  }
  return all;
}

/** Returns the days of the period that begins on `first`, as far as they are within `during`. */
function daysOfPeriod(
  period: Period,
  first: string,
  during: DateRange | null | undefined,
): { from: string; to: string } {
  const last = dateOf(firstDayOf(period, periodOf(period, dayOf(first)) + 1) - 1);
  return { from: laterDate(first, during?.from)!, to: during?.to && during.to < last ? during.to : last };
}
