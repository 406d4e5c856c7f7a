import { dateOf, firstDayOf, periodOf, type Period } from '../calendar.js';
import { quantileOf } from '../distribution.js';
import type { PlayerEvents } from '../player-events.js';

/** The distribution of a currency's balance over players. */
export interface Balance {
  players: number;
  mean: number;
  p10: number;
  p25: number;
  median: number;
  p75: number;
  p90: number;
  p99: number;
}

/** The closing balances of one currency in one series: overall, and by the first date of each period. */
export interface Balances {
  overall: Balance;
  byPeriod: Map<string, Balance>;
}

/** The closing balances so far, and the latest balance of `player`, who was the last to have one. */
interface Wallets {
  overall: number[];
  byPeriod: Map<number, number[]>;
  player: number;
  period: number;
  time: number;
  balance: number;
}

/**
 * Collects each player's last balance of each period, and of all. It takes one player's events at a time, whose columns
 * are a hash of the series and the currency, the day, and the balance. Of one instant's balances, the lowest is the last.
 */
export class BalanceCollector {
  private readonly wallets = new Map<number, Wallets>();
  private readonly periodsByDay = new Map<number, number>();
  private player = 0;

  constructor(private readonly period: Period) {}

  add({ times, columns, start, end }: PlayerEvents): void {
    const [hashes, days, balances] = columns as [Float64Array, Float64Array, Float64Array];
    const player = ++this.player;
    const held: Wallets[] = [];
    let wallets!: Wallets;
    let period = 0;
    for (let row = start; row < end; row++) {
      if (row === start || hashes[row] !== hashes[row - 1]) wallets = this.walletsOf(hashes[row]!);
      if (row === start || days[row] !== days[row - 1]) period = this.periodOf(days[row]!);
      if (wallets.player !== player) held.push(wallets);
      else if (wallets.period !== period) closePeriod(wallets);
      else if (wallets.time === times[row] && wallets.balance < balances[row]!) continue;
      wallets.player = player;
      wallets.period = period;
      wallets.time = times[row]!;
      wallets.balance = balances[row]!;
    }
    for (const each of held) {
      closePeriod(each);
      each.overall.push(each.balance);
    }
  }

  /** Describes the balances of the series and currency that have this hash. */
  balancesOf(hash: number): Balances {
    const { overall, byPeriod } = this.walletsOf(hash);
    const periods = [...byPeriod].map(
      ([index, values]) => [dateOf(firstDayOf(this.period, index)), describe(values)] as const,
    );
    return { overall: describe(overall), byPeriod: new Map(periods) };
  }

  private walletsOf(hash: number): Wallets {
    if (!this.wallets.has(hash))
      this.wallets.set(hash, { overall: [], byPeriod: new Map(), player: 0, period: 0, time: 0, balance: 0 });
    return this.wallets.get(hash)!;
  }

  private periodOf(day: number): number {
    if (!this.periodsByDay.has(day)) this.periodsByDay.set(day, periodOf(this.period, day));
    return this.periodsByDay.get(day)!;
  }
}

function closePeriod({ byPeriod, period, balance }: Wallets): void {
  const values = byPeriod.get(period);
  if (values) values.push(balance);
  else byPeriod.set(period, [balance]);
}

function describe(balances: readonly number[]): Balance {
  const table = { values: [] as number[], counts: [] as number[] };
  let sum = 0;
  for (const balance of Float64Array.from(balances).sort()) {
    sum += balance;
    if (balance === table.values.at(-1)) table.counts[table.counts.length - 1]!++;
    else {
      table.values.push(balance);
      table.counts.push(1);
    }
  }
  const at = (fraction: number): number => quantileOf(table, fraction);
  return {
    ...{ players: balances.length, mean: sum / balances.length },
    ...{ p10: at(0.1), p25: at(0.25), median: at(0.5), p75: at(0.75), p90: at(0.9), p99: at(0.99) },
  };
}
