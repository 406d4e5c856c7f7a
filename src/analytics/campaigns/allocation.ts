import type { Day } from '../calendar.js';
import { parseMoney, type Money } from '../money.js';

/** A share of a cost is a whole number of these, apart from the last, which takes what is left. */
const STEP = parseMoney('0.000001');

/** Counts of installs by series. */
type Counts = Map<number, number>;

/**
 * Shares costs among the series of a report. A network knows nothing of a filter or a breakdown, so each cost is spread
 * evenly over the installs that it bought: those of its campaign, country and day. If there were none that day, it goes to
 * those of any day, and if none in that country, to those of any.
 */
export class CostAllocator {
  /** For each campaign: its installs by country and day, where null stands for all. */
  private readonly installs = new Map<number, Map<string | null, Map<Day | null, Counts>>>();

  /** With `keepsToCountry`, for series that are chosen by country, a cost never goes to another country's installs. */
  constructor(private readonly keepsToCountry: boolean) {}

  addInstall(campaign: number, country: string | null, day: Day, series: number): void {
    const byCountry = entryOf(this.installs, campaign);
    for (const where of country === null ? [null] : [country, null]) {
      for (const when of [day, null]) {
        const counts = entryOf(entryOf(byCountry, where), when);
        counts.set(series, (counts.get(series) ?? 0) + 1);
      }
    }
  }

  /** Divides a cost into shares that add up to it exactly. There are none if it bought no install. */
  share(
    amount: Money,
    campaign: number,
    country: string | null,
    day: Day,
  ): [series: number, amount: Money][] {
    const byCountry = this.installs.get(campaign);
    const playersHaveCountries = (byCountry?.size ?? 0) > 1;
    const byDay =
      byCountry?.get(country) ??
      (this.keepsToCountry && playersHaveCountries ? undefined : byCountry?.get(null));
    const counts = [...(byDay?.get(day) ?? byDay?.get(null) ?? [])];
    const total = BigInt(counts.reduce((sum, [, count]) => sum + count, 0));
    let [installs, given] = [0n, 0n];
    return counts.map(([series, count]) => {
      installs += BigInt(count);
      const before = given;
      given = installs === total ? amount : ((amount * installs) / total / STEP) * STEP;
      return [series, given - before];
    });
  }
}

/** Returns the map under a key, and first adds an empty one if there is none. */
function entryOf<Key, Inner, Value>(maps: Map<Key, Map<Inner, Value>>, key: Key): Map<Inner, Value> {
  let map = maps.get(key);
  if (!map) maps.set(key, (map = new Map<Inner, Value>()));
  return map;
}
