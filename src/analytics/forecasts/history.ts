import type { CohortTotals, DailyTotals, Measure } from './cohort-totals.js';

/** What has been observed of one measure, activity or revenue, by age (days since a player's start). */
export interface History {
  size: number;
  totals: DailyTotals;
  /** For each age, how many players have completed it. */
  eligible: number[];
  /** The last age that enough players have completed to speak for all. It is -1 if there are no players. */
  lastDay: number;
  /** The squared coefficient of variation of a day's amount after day 0. It is 0 for activity. */
  amountDispersion: number;
  /** The squared relative standard error of the mean of the players' totals after day 0. */
  levelVariance: number;
}

/** An age speaks for all players once a twentieth of them have completed it, within these limits, or once half have. */
const ELIGIBLE = { share: 0.05, least: 30, most: 500 };

export function historyOf(cohorts: CohortTotals, measure: Measure): History {
  const { size, playersByWindow, [measure]: totals } = cohorts;
  const eligible = [...playersByWindow];
  for (let age = eligible.length - 2; age >= 0; age--) eligible[age]! += eligible[age + 1]!;
  const needed = Math.min(size / 2, ELIGIBLE.most, Math.max(ELIGIBLE.least, size * ELIGIBLE.share));
  const [count, gross] = [sumOver(totals.count, 1), sumOver(totals.gross, 1)];
  return {
    size,
    totals,
    eligible,
    lastDay: eligible.findLastIndex((players) => players >= needed),
    amountDispersion: count === 0 ? 0 : Math.max(0, (count * totals.repeats.daySquares) / gross ** 2 - 1),
    levelVariance: count === 0 ? 0 : Math.max(0, totals.repeats.playerSquares / gross ** 2 - 1 / size),
  };
}

/** Sums the values at a range of ages, with both ends included. */
export function sumOver(values: ArrayLike<number>, from: number, to = Infinity): number {
  let sum = 0;
  for (let age = from; age <= to && age < values.length; age++) sum += values[age]!;
  return sum;
}

/** The observed amount for each player, from day 0 through one age. */
export interface ObservedTotal {
  /** The sum of each day's mean among the players who have completed that day. */
  value: number;
  /** The sampling variance of `value`. */
  variance: number;
  /** The repeats of all players, as a multiple of those of the older players who have completed this age. */
  mix: number;
  /** How much `value` changes if each day is scaled by its `mix`, as in the chain-ladder method. */
  mixShift: number;
}

/** `mix` is shrunk towards 1 by adding this many typical amounts to both sides of the ratio. */
const MIX_PRIOR_COUNT = 10;

/** Returns the observed total at each age up to `lastDay`. */
export function observedTotals({ totals, eligible, lastDay }: History): ObservedTotal[] {
  const typicalAmount = totals.repeats.daySquares / sumOver(totals.gross, 1) || 1;
  let [value, variance, mixShift, chainLadder] = [0, 0, 0, 0];
  // What the players who have completed an age had before it, in all and in repeats.
  let [netBefore, repeatsBefore] = [0, 0];
  return eligible.slice(0, lastDay + 1).map((players, age) => {
    const [net, repeats] = [totals.net[age]!, age === 0 ? 0 : totals.gross[age]!];
    const prior = MIX_PRIOR_COUNT * typicalAmount;
    const mix = (chainLadder * players + prior) / (Math.max(0, repeatsBefore) + prior);
    value += net / players;
    variance += (totals.squares[age]! - (net * (2 * netBefore + net)) / players) / players ** 2;
    mixShift += ((mix - 1) * net) / players;
    chainLadder += (mix * repeats) / players;
    netBefore += net - totals.netByWindow[age]!;
    repeatsBefore += repeats - totals.repeatsByWindow[age]!;
    return { value, variance: Math.max(0, variance), mix, mixShift };
  });
}
