/** An exact amount of money in fixed point: the amount times 10^30. */
export type Money = bigint;

const DECIMALS = 30;

/**
 * Amounts of this size or more are left out of revenue. No real payment or refund in any currency is this large, and
 * such a value would dominate every sum, or overflow it.
 */
export const MAX_AMOUNT = 1e15;

/** Parses a decimal without an exponent, which is how Postgres prints a `numeric`. */
export function parseMoney(text: string): Money {
  const [whole = '', fraction = ''] = text.split('.');
  return BigInt(whole + fraction.padEnd(DECIMALS, '0').slice(0, DECIMALS));
}

/**
 * An amount to add to a `MoneySum`. A `number` is a count of thousandths. Everyday amounts fit that form as small
 * integers, which add many times faster than bigints.
 */
export type Addend = Money | number;

const THOUSANDTH = 10n ** BigInt(DECIMALS - 3);
/** Counts of thousandths stay below this, so that JavaScript engines can keep them as small integers. */
const MAX_THOUSANDTHS = 2 ** 30;

/** Converts an amount to a count of thousandths if that is exact and small enough, and otherwise leaves it as it is. */
export function addendOf(amount: Money): Addend {
  const thousandths = Number(amount / THOUSANDTH);
  return amount % THOUSANDTH === 0n && Math.abs(thousandths) < MAX_THOUSANDTHS ? thousandths | 0 : amount;
}

/** Converts an amount to floating point. */
export function numberOf(addend: Addend): number {
  return typeof addend === 'number' ? addend / 1000 : Number(addend) / 10 ** DECIMALS;
}

/** An exact running total. It sums thousandths in a small integer, and carries them into a bigint when that fills. */
export class MoneySum {
  private carried: Money = 0n;
  private thousandths = 0;

  get amount(): Money {
    return this.carried + BigInt(this.thousandths) * THOUSANDTH;
  }

  add(addend: Addend): void {
    if (typeof addend !== 'number') this.carried += addend;
    else if (Math.abs((this.thousandths += addend)) >= MAX_THOUSANDTHS)
      [this.carried, this.thousandths] = [this.amount, 0];
  }
}

/** Formats an amount as an exact decimal, without trailing zeros. */
export function formatMoney(amount: Money): string {
  const digits = (amount < 0n ? -amount : amount).toString().padStart(DECIMALS + 1, '0');
  const fraction = digits.slice(-DECIMALS).replace(/0+$/, '');
  return `${amount < 0n ? '-' : ''}${digits.slice(0, -DECIMALS)}${fraction && '.'}${fraction}`;
}

/** Divides an amount by a count in floating point, since an average need not be exact. Null if the count is 0. */
export function moneyPer(amount: Money, count: number): number | null {
  return count === 0 ? null : Number(formatMoney(amount)) / count;
}
