/** One variant's players, summed. The second value of a player is a ratio's denominator, or their value before exposure. */
export interface Sums {
  count: number;
  sum: number;
  squares: number;
  fourthPowers: number;
  /** The players with a value below 0, or with such a denominator. */
  negatives: number;
  /** The players whose two values are both 0. It is counted only for a ratio. */
  zeros: number;
  secondSum: number;
  secondSquares: number;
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
 * The effective number of players behind the sum of squares, by Kish's formula: k, if k players have one large value
 * and the rest have next to nothing. Null if every value is 0.
 */
export function effectivePlayers({ squares, fourthPowers }: Sums): number | null {
  return fourthPowers > 0 ? squares ** 2 / fourthPowers : null;
}
