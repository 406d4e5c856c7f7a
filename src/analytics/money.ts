/** An exact amount, as a count of its 30th decimal place. */
export type Money = bigint;

const PLACES = 30;

/** No payment or refund in any currency is this large. One that is would drown every sum, or overflow it. */
export const MAX_AMOUNT = 1e15;

/** From a decimal without an exponent, as Postgres writes one. */
export function parseMoney(text: string): Money {
  const [whole = '', fraction = ''] = text.split('.');
  return BigInt(whole + fraction.padEnd(PLACES, '0').slice(0, PLACES));
}

/** Everyday amounts are whole thousandths that fit a small integer, which adds many times quicker than `Money`. */
export type Addend = Money | number;

const THOUSANDTH = 10n ** BigInt(PLACES - 3);
const MAX_THOUSANDTHS = 2 ** 30;

export function addendOf(amount: Money): Addend {
  const thousandths = Number(amount / THOUSANDTH);
  return amount % THOUSANDTH === 0n && Math.abs(thousandths) < MAX_THOUSANDTHS ? thousandths | 0 : amount;
}

/** An exact total. */
export class MoneySum {
  private settled: Money = 0n;
  private thousandths = 0;

  get amount(): Money {
    return this.settled + BigInt(this.thousandths) * THOUSANDTH;
  }

  add(addend: Addend): void {
    if (typeof addend !== 'number') this.settled += addend;
    else if (Math.abs((this.thousandths += addend)) >= MAX_THOUSANDTHS)
      [this.settled, this.thousandths] = [this.amount, 0];
  }
}

export function formatMoney(amount: Money): string {
  const digits = (amount < 0n ? -amount : amount).toString().padStart(PLACES + 1, '0');
  const fraction = digits.slice(-PLACES).replace(/0+$/, '');
  return `${amount < 0n ? '-' : ''}${digits.slice(0, -PLACES)}${fraction && '.'}${fraction}`;
}

/** An average, which need not be exact. Null over nobody. */
export function moneyPer(amount: Money, count: number): number | null {
  return count === 0 ? null : Number(formatMoney(amount)) / count;
}
