import { formatMoney, MoneySum, type Addend } from '../money.js';
import type { PaymentType } from './payment-block.js';

/** An exact amount in one currency. */
export interface CurrencyAmount {
  currency: string | null;
  amount: string;
}

/** A comparator that sorts by currency code, with a null currency last. */
export function byCurrency(a: { currency: string | null }, b: { currency: string | null }): number {
  return b.currency === null || (a.currency !== null && a.currency < b.currency) ? -1 : 1;
}

/** Keeps an account of what a report's sums of money leave out, or rest on old rates for. */
export class MoneyGaps {
  /** The numbers of revenue events without a usable amount, by event name. */
  readonly events = { unread: new Map<string, number>(), tooLarge: new Map<string, number>() };
  /** The currencies that were converted at a stale rate. */
  readonly stale = new Set<string>();
  private readonly unconvertedSums = new Map<string | null, MoneySum>();

  /** The amounts that have no rate, each in its own currency. */
  get unconverted(): CurrencyAmount[] {
    return [...this.unconvertedSums]
      .map(([currency, { amount }]) => ({ currency, amount: formatMoney(amount) }))
      .sort(byCurrency);
  }

  /** Takes note of a row of a `PaymentBlock`, and returns whether its amount counts as revenue. */
  admit({ event, currency, leftOut, staleRateOf }: PaymentType, amount: Addend): boolean {
    if (staleRateOf !== null) this.stale.add(staleRateOf);
    if (leftOut === 'unconverted') this.addUnconverted(currency, amount);
    else if (leftOut)
      this.events[leftOut].set(event, (this.events[leftOut].get(event) ?? 0) + Number(amount));
    return leftOut === null;
  }

  addUnconverted(currency: string | null, amount: Addend): void {
    let sum = this.unconvertedSums.get(currency);
    if (!sum) this.unconvertedSums.set(currency, (sum = new MoneySum()));
    sum.add(amount);
  }
}
