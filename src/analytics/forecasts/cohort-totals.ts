/** One day of one player. An "age" is the days since a player's start, and their "window" is the last age that counts. */
export interface PlayerDay {
  age: number;
  window: number;
  /** 1 for an active day, or the day's revenue less its refunds. */
  amount: number;
  /** The sum of the player's earlier amounts. */
  before: number;
  /** The sum of the player's earlier positive amounts after day 0. */
  repeatBefore: number;
}

/** Sums of one measure, activity or revenue, over some players. A "repeat" is a positive amount after day 0. */
export class DailyTotals {
  /** For each age, the number of players with a positive amount. */
  readonly count: number[] = [];
  /** For each age, the sum of the positive amounts. */
  readonly gross: number[] = [];
  /** For each age, the sum of all amounts. */
  readonly net: number[] = [];
  /** For each age, how much the sum of the squares of players' cumulative amounts grows. */
  readonly squares: number[] = [];
  /** For each window, the sum of all amounts of the players who have that window. */
  readonly netByWindow: number[] = [];
  /** For each window, the sum of the repeats of the players who have that window. */
  readonly repeatsByWindow: number[] = [];
  /** How many players have a repeat, and the sums of the squares of each repeat and of each player's total of them. */
  readonly repeats = { players: 0, daySquares: 0, playerSquares: 0 };

  /** Makes room for one more age. */
  grow(): void {
    for (const sums of [
      this.count,
      this.gross,
      this.net,
      this.squares,
      this.netByWindow,
      this.repeatsByWindow,
    ])
      sums.push(0);
  }

  /** Adds a player's day. Each player's days must come in order. */
  add({ age, window, amount, before, repeatBefore }: PlayerDay): void {
    this.net[age]! += amount;
    this.squares[age]! += amount * (2 * before + amount);
    this.netByWindow[window]! += amount;
    if (amount <= 0) return;
    this.count[age]!++;
    this.gross[age]! += amount;
    if (age === 0) return;
    this.repeatsByWindow[window]! += amount;
    if (repeatBefore === 0) this.repeats.players++;
    this.repeats.daySquares += amount * amount;
    this.repeats.playerSquares += amount * (2 * repeatBefore + amount);
  }
}

export type Measure = 'activity' | 'revenue';

/** The memory of one age: `playersByWindow`, and six lists for each of two measures. */
export const BYTES_PER_AGE = 13 * Float64Array.BYTES_PER_ELEMENT;

/** All that a forecast knows of a pool of cohorts. It grows with the longest window, and not with the players. */
export class CohortTotals {
  size = 0;
  readonly playersByWindow: number[] = [];
  readonly activity = new DailyTotals();
  readonly revenue = new DailyTotals();

  /** Counts a player, which must come before any of their days is added. */
  addPlayer(window: number): void {
    while (this.playersByWindow.length <= window) {
      this.playersByWindow.push(0);
      this.activity.grow();
      this.revenue.grow();
    }
    this.playersByWindow[window]!++;
    this.size++;
  }
}
