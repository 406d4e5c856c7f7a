import type { Day } from '../calendar.js';
import { MoneySum, type Addend } from '../money.js';
import { LEFT_OUT, type SeriesColumn } from '../retention/start-day-table.js';

/** One player's revenue events of one day in one currency. In a block, a player's stand together. */
export interface Payment {
  player: number;
  day: Day;
  currency: string | null;
  /** Null if none of them has an amount. */
  amount: Addend | null;
  /** Whether any amount is above zero. A refund makes nobody a payer. */
  hasPaid: boolean;
  /** How many of them have no amount. */
  unread: number;
  /** How many of them are left out for an amount of `MAX_AMOUNT` or more. */
  tooLarge: number;
}

interface Payers {
  payers: number;
  lastPayer: number;
}

class CurrencyTakings extends MoneySum implements Payers {
  payers = 0;
  lastPayer = -1;
}

export interface Takings extends Payers {
  byCurrency: Map<string | null, CurrencyTakings>;
}

/** Sums payments by series, by a bucket of the caller's choosing, and by currency. */
export class RevenueTally {
  /** The revenue events in any bucket that have no amount. */
  unread = 0;
  tooLarge = 0;
  private readonly buckets: (Map<number, Takings> | undefined)[] = [];
  private playersSeen = 0;

  /** `bucketOf` gives -1 for a payment to pass over. */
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

      const buckets = (this.buckets[series] ??= new Map<number, Takings>());
      let takings = buckets.get(bucket);
      if (!takings) buckets.set(bucket, (takings = { payers: 0, lastPayer: -1, byCurrency: new Map() }));
      let inCurrency = takings.byCurrency.get(payment.currency);
      if (!inCurrency) takings.byCurrency.set(payment.currency, (inCurrency = new CurrencyTakings()));
      inCurrency.add(payment.amount);
      if (!payment.hasPaid) continue;
      countPayer(takings, this.playersSeen + payment.player);
      countPayer(inCurrency, this.playersSeen + payment.player);
    }
    this.playersSeen += codes.length;
  }

  of(series: number): ReadonlyMap<number, Takings> {
    return this.buckets[series] ?? new Map();
  }
}

function countPayer(count: Payers, player: number): void {
  if (count.lastPayer !== player) count.payers++;
  count.lastPayer = player;
}

/** By code, with no currency last. */
export function byCurrency(a: { currency: string | null }, b: { currency: string | null }): number {
  return b.currency === null || (a.currency !== null && a.currency < b.currency) ? -1 : 1;
}
