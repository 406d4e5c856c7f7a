/** An exact amount, as a count of its 30th decimal place. */
export type Money = bigint;

const PLACES = 30;

/** From a decimal without an exponent, as Postgres writes one. */
export function parseMoney(text: string): Money {
  const [whole = '', fraction = ''] = text.split('.');
  return BigInt(whole + fraction.padEnd(PLACES, '0').slice(0, PLACES));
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
