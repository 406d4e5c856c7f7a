import type { Day } from '../calendar.js';
import { formatMoney, MoneySum, type Money } from '../money.js';
import { LEFT_OUT, type SeriesColumn } from '../retention/start-day-table.js';
import { MoneyGaps } from './gaps.js';
import type { PaymentBlock, PaymentType } from './payment-block.js';

/** Revenue in one currency and its parts, as exact decimals. `amount` is `purchases + ads - refunds`. */
export type RevenueParts = Record<'amount' | 'purchases' | 'ads' | 'refunds', string>;

/** A count of distinct payers. Each player's payments are adjacent, so remembering the last payer avoids repeats. */
interface PayerCount {
  payers: number;
  lastPayer: number;
}

/** The revenue in one currency, summed apart for each kind. The sum of refunds is negative. */
export class CurrencyRevenue implements PayerCount, Record<PaymentType['kind'], MoneySum> {
  readonly PURCHASE = new MoneySum();
  readonly AD = new MoneySum();
  readonly REFUND = new MoneySum();
  payers = 0;
  lastPayer = -1;

  get amount(): Money {
    return this.paid + this.AD.amount;
  }

  /** What players paid themselves: purchases less refunds. */
  get paid(): Money {
    return this.PURCHASE.amount + this.REFUND.amount;
  }

  /** Adds another's sums, but not its payers, who may be the same players. */
  addSums(other: CurrencyRevenue): void {
    this.PURCHASE.add(other.PURCHASE.amount);
    this.AD.add(other.AD.amount);
    this.REFUND.add(other.REFUND.amount);
  }

  parts(): RevenueParts {
    return {
      amount: formatMoney(this.amount),
      purchases: formatMoney(this.PURCHASE.amount),
      ads: formatMoney(this.AD.amount),
      refunds: formatMoney(-this.REFUND.amount),
    };
  }
}

export type RevenueByCurrency = Map<string | null, CurrencyRevenue>;

/** Returns the revenue in a currency, and first adds it if it is new. */
export function revenueIn(byCurrency: RevenueByCurrency, currency: string | null): CurrencyRevenue {
  let revenue = byCurrency.get(currency);
  if (!revenue) byCurrency.set(currency, (revenue = new CurrencyRevenue()));
  return revenue;
}

/** The revenue in one bucket of one series: the distinct payers overall, and the sums and payers in each currency. */
export interface BucketRevenue extends PayerCount {
  byCurrency: RevenueByCurrency;
}

/**
 * Sums payments by series (a group of a breakdown), by a bucket that the caller chooses (such as a period), and by
 * currency.
 */
export class RevenueAccumulator {
  /** What was left out of all the buckets. */
  readonly gaps = new MoneyGaps();
  private readonly buckets: (Map<number, BucketRevenue> | undefined)[] = [];
  /** The number of players in earlier blocks. Adding it to a player's index makes that unique across blocks. */
  private playersSeen = 0;

  /** Adds the payments of one block of players. `bucketOf` returns -1 for a payment that should be skipped. */
  add(
    payments: PaymentBlock,
    { codes, seriesByCode }: SeriesColumn,
    bucketOf: (player: number, day: Day) => number,
  ): void {
    for (let row = 0; row < payments.player.length; row++) {
      const player = payments.player[row]!;
      const series = seriesByCode[codes[player]!]!;
      const bucket = series === LEFT_OUT ? -1 : bucketOf(player, payments.day[row]!);
      if (bucket < 0) continue;

      const type = payments.types[payments.type[row]!]!;
      const counts = this.gaps.admit(type, payments.amount[row]!);
      // A player whose payment has no rate is still a payer.
      if (!counts && !type.hasPaid) continue;
      const buckets = (this.buckets[series] ??= new Map<number, BucketRevenue>());
      let revenue = buckets.get(bucket);
      if (!revenue) buckets.set(bucket, (revenue = { payers: 0, lastPayer: -1, byCurrency: new Map() }));
      if (type.hasPaid) countPayer(revenue, this.playersSeen + player);
      if (!counts) continue;

      const inCurrency = revenueIn(revenue.byCurrency, type.currency);
      inCurrency[type.kind].add(payments.amount[row]!);
      if (type.hasPaid) countPayer(inCurrency, this.playersSeen + player);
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
