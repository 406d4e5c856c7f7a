/** One day of a virtual currency. */
export interface CurrencyDay {
  activePlayers: number;
  net: string;
  balance: { median: number } | null;
}

/** How a currency changed from the first third of its days to the last third. */
export interface Inflation {
  /** What an active player gained in a day, less what they spent, in each of the two thirds. */
  net: [early: number, late: number];
  /** The mean of the days' median balances in each third. Null if either has no balances. */
  balance: [early: number, late: number] | null;
  isInflating: boolean;
}

/** A currency is inflating if its net flow is positive, and both that and any balance have grown by this fraction. */
export const MIN_GROWTH = 0.25;
export const MIN_DAYS = 6;

const sum = (values: number[]): number => values.reduce((total, value) => total + value, 0);
const hasGrown = ([early, late]: [number, number]): boolean => late > 0 && late >= early * (1 + MIN_GROWTH);

/** Compares the first third of a currency's days with the last. Null if there are too few days. */
export function inflationOf(days: CurrencyDay[]): Inflation | null {
  if (days.length < MIN_DAYS) return null;
  const length = Math.floor(days.length / 3);
  const inThirds = (measure: (third: CurrencyDay[]) => number): [number, number] => [
    measure(days.slice(0, length)),
    measure(days.slice(-length)),
  ];
  const net = inThirds(
    (third) => sum(third.map((day) => Number(day.net))) / sum(third.map((day) => day.activePlayers)),
  );
  const balances = inThirds((third) => {
    const medians = third.flatMap((day) => day.balance?.median ?? []);
    return sum(medians) / medians.length;
  });
  const balance = balances.some(Number.isNaN) ? null : balances;
  return { net, balance, isInflating: hasGrown(net) && (balance === null || hasGrown(balance)) };
}
