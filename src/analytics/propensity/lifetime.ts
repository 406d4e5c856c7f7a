import type { Day } from '../calendar.js';
import type { LifetimeDescriptor } from './descriptor.js';

/** What is known of a player's whole life before a cut-off (the time of prediction). Days are the game's calendar days. */
export interface Lifetime {
  /** The totals of each event name that the player has logged, and under null those of all their activity. */
  events: Map<string | null, { count: number; days: number; daysSinceLast: number }>;
  /** The player's revenue by currency. The key is null for amounts without one. */
  revenue: Map<string | null, number>;
  /** The player's properties that are fixed at the start, as text. */
  properties: Map<string, string>;
}

/** How often a player logged an event on a day. */
export type DailyCount = [day: Day, event: string, count: number];

/** Adds up a player's counts, which may come in any order and repeat a day, as of a cut-off on `cutOffDay`. */
export function totalEvents(counts: readonly DailyCount[], cutOffDay: Day): Lifetime['events'] {
  const totals: Lifetime['events'] = new Map();
  for (const [day, event, count] of counts.toSorted((a, b) => a[0] - b[0])) {
    for (const key of [event, null]) {
      let total = totals.get(key);
      if (!total) totals.set(key, (total = { count: 0, days: 0, daysSinceLast: NaN }));
      total.count += count;
      if (total.daysSinceLast !== cutOffDay - day) total.days++;
      total.daysSinceLast = cutOffDay - day;
    }
  }
  return totals;
}

/** Computes one lifetime feature of a player. NaN is a missing value. */
export function lifetimeValue(
  descriptor: LifetimeDescriptor,
  { events, revenue, properties }: Lifetime,
): number {
  switch (descriptor.lifetime) {
    case 'COUNT':
      return events.get(descriptor.event)?.count ?? 0;
    case 'DAYS':
      return events.get(descriptor.event)?.days ?? 0;
    case 'RECENCY':
      return events.get(descriptor.event)?.daysSinceLast ?? NaN;
    case 'REVENUE':
      return revenue.get(descriptor.currency) ?? 0;
    case 'PROPERTY':
      return Number(properties.get(descriptor.property) === descriptor.value);
  }
}
