import type { Day } from '../calendar.js';
import { parseMoney, type Money } from '../money.js';

/** A rate is stale after this many days. Monthly rates are common, and daily ones pause only for holidays. */
export const STALE_AFTER_DAYS = 35;

/** A converted amount is rounded to 12 decimals, once, so that every sum of such amounts is exact. */
const STEP = parseMoney('0.000000000001');
const ONE = parseMoney('1');

/** One currency's rates against a base currency, by ascending day. */
export interface RateHistory {
  currency: string;
  base: string;
  days: Day[];
  /** Decimals: the value of one unit of `currency` in `base`, or where `isIndirect`, the units for one of `base`. */
  rates: string[];
  isIndirect: boolean[];
}

/** An exact rate, `times / over`, and the day on which it was published. For a cross rate that is its older leg's. */
interface Rate {
  times: bigint;
  over: bigint;
  day: Day;
}

/** Converts amounts to one currency, each at the latest rate on or before its day. */
export class CurrencyConverter {
  /** The histories that link each currency to others. */
  private readonly links = new Map<string, RateHistory[]>();
  private readonly found = new Map<string, Rate | undefined>();

  constructor(
    readonly target: string,
    histories: readonly RateHistory[],
  ) {
    for (const history of histories)
      for (const currency of [history.currency, history.base])
        this.links.set(currency, [...(this.links.get(currency) ?? []), history]);
  }

  /** Returns an amount in the target currency, or undefined if there is no rate. */
  convert(amount: Money, currency: string | null, day: Day): { amount: Money; isStale: boolean } | undefined {
    if (currency === this.target) return { amount, isStale: false };
    if (currency === null) return undefined;
    const key = `${day} ${currency}`;
    if (!this.found.has(key)) this.found.set(key, this.findRate(currency, day));
    const rate = this.found.get(key);
    if (!rate) return undefined;
    const [product, divisor] = [amount * rate.times, rate.over * STEP];
    const half = (product < 0n ? -divisor : divisor) / 2n;
    return { amount: ((product + half) / divisor) * STEP, isStale: day - rate.day > STALE_AFTER_DAYS };
  }

  /** Finds the newest rate, which is a quoted one or a cross rate through a third currency. A quoted one wins a tie. */
  private findRate(currency: string, day: Day): Rate | undefined {
    const crossed = (this.links.get(currency) ?? []).flatMap((history) => {
      const first = rateOn(history, currency, day);
      if (!first) return [];
      return this.quotedRates(otherCurrency(history, currency), day).map((second) => ({
        times: first.times * second.times,
        over: first.over * second.over,
        day: Math.min(first.day, second.day),
      }));
    });
    return [...this.quotedRates(currency, day), ...crossed].sort((a, b) => b.day - a.day)[0];
  }

  private quotedRates(currency: string, day: Day): Rate[] {
    return (this.links.get(currency) ?? [])
      .filter((history) => otherCurrency(history, currency) === this.target)
      .flatMap((history) => rateOn(history, currency, day) ?? []);
  }
}

function otherCurrency({ currency, base }: RateHistory, one: string): string {
  return one === currency ? base : currency;
}

/** Returns a history's latest rate on or before a day, for converting `from` one of its two currencies to the other. */
function rateOn(
  { currency, days, rates, isIndirect }: RateHistory,
  from: string,
  day: Day,
): Rate | undefined {
  let [low, high] = [0, days.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (days[middle]! <= day) low = middle + 1;
    else high = middle;
  }
  if (low === 0) return undefined;
  const rate = parseMoney(rates[low - 1]!);
  const multiplies = (from === currency) !== isIndirect[low - 1];
  return { times: multiplies ? rate : ONE, over: multiplies ? ONE : rate, day: days[low - 1]! };
}
