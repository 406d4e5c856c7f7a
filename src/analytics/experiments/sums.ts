/**
 * The sufficient statistics of one experiment metric over a variant's players. Each player has a value, and may have a
 * "second" value: the denominator of a ratio metric, or their value before exposure for CUPED.
 */
export interface Sums {
  count: number;
  sum: number;
  squares: number;
  fourthPowers: number;
  /** The number of players whose value, or whose ratio's denominator, is below 0. */
  negatives: number;
  /** The number of players whose two values are both 0. It is counted only for a ratio. */
  zeros: number;
  secondSum: number;
  secondSquares: number;
  /** The sum of each player's value times their second value. */
  products: number;
}

export const NO_SUMS: Sums = {
  count: 0,
  sum: 0,
  squares: 0,
  fourthPowers: 0,
  negatives: 0,
  zeros: 0,
  secondSum: 0,
  secondSquares: 0,
  products: 0,
};

export function addSums(a: Sums, b: Sums): Sums {
  const total = { ...a };
  for (const name of Object.keys(NO_SUMS) as (keyof Sums)[]) total[name] += b[name];
  return total;
}

/**
 * Returns the effective number of players behind the sum of squares, by Kish's formula. It is k if k players have the
 * same large value and the rest have almost nothing. Null if every value is 0.
 */
export function effectivePlayers({ squares, fourthPowers }: Sums): number | null {
  return fourthPowers > 0 ? squares ** 2 / fourthPowers : null;
}
