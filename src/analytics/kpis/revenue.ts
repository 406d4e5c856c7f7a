import type { Day } from '../calendar.js';
import { MoneySum, type Addend } from '../money.js';
import { LEFT_OUT, type SeriesColumn } from '../retention/start-day-table.js';

/** The sum of one player's revenue events on one day in one currency. In a list, each player's payments are adjacent. */
export interface Payment {
  /** The player's index within their block of players. */
  player: number;
  day: Day;
  currency: string | null;
  /** The total amount. Null if none of the events has an amount. */
  amount: Addend | null;
  /** Whether any event's amount is above zero. A refund alone doesn't make a player a payer. */
  hasPaid: boolean;
  /** The number of events that have no numeric amount. */
  unread: number;
  /** The number of events that are left out because their amount is `MAX_AMOUNT` or more. */
  tooLarge: number;
}

/** A count of distinct payers. Each player's payments are adjacent, so remembering the last payer avoids repeats. */
interface PayerCount {
  payers: number;
  lastPayer: number;
}

class CurrencyRevenue extends MoneySum implements PayerCount {
  payers = 0;
  lastPayer = -1;
}

/** The revenue in one bucket of one series: the distinct payers overall, and the total and payers in each currency. */
export interface BucketRevenue extends PayerCount {
  byCurrency: Map<string | null, CurrencyRevenue>;
}

/**
 * Sums payments by series (a group of a breakdown), by a bucket that the caller chooses (such as a period), and by
 * currency.
 */
export class RevenueAccumulator {
  /** The number of revenue events, in all buckets, that have no numeric amount. */
  unread = 0;
  /** The number of revenue events, in all buckets, whose amount is too large to count. */
  tooLarge = 0;
  private readonly buckets: (Map<number, BucketRevenue> | undefined)[] = [];
  /** The number of players in earlier blocks. Adding it to a player's index makes that unique across blocks. */
  private playersSeen = 0;

  /** Adds the payments of one block of players. `bucketOf` returns -1 for a payment that should be skipped. */
  add(
    payments: readonly Payment[],
    { codes, seriesByCode }: SeriesColumn,
    bucketOf: (payment: Payment) => number,
  ): void {
    for (const payment of payments) {
      const series = seriesByCode[codes[payment.player]!]!;
      const bucket = series === LEFT_OUT ? -1 : bucketOf(payment);
      if (bucket < 0) continue;
      this.unread += payment.unread;
      this.tooLarge += payment.tooLarge;
      if (payment.amount === null) continue;

      const buckets = (this.buckets[series] ??= new Map<number, BucketRevenue>());
      let revenue = buckets.get(bucket);
      if (!revenue) buckets.set(bucket, (revenue = { payers: 0, lastPayer: -1, byCurrency: new Map() }));
      let inCurrency = revenue.byCurrency.get(payment.currency);
      if (!inCurrency) revenue.byCurrency.set(payment.currency, (inCurrency = new CurrencyRevenue()));
      inCurrency.add(payment.amount);
      if (!payment.hasPaid) continue;
      countPayer(revenue, this.playersSeen + payment.player);
      countPayer(inCurrency, this.playersSeen + payment.player);
    }
    this.playersSeen += codes.length;
  }

  /** Returns one series' revenue, by bucket. */
  of(series: number): ReadonlyMap<number, BucketRevenue> {
    return this.buckets[series] ?? new Map();
  }
}

function countPayer(count: PayerCount, player: number): void {
  if (count.lastPayer !== player) count.payers++;
  count.lastPayer = player;
}

/** A comparator that sorts by currency code, with a null currency last. */
export function byCurrency(a: { currency: string | null }, b: { currency: string | null }): number {
  return b.currency === null || (a.currency !== null && a.currency < b.currency) ? -1 : 1;
}
