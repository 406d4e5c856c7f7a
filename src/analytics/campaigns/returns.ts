import type { Day } from '../calendar.js';
import { formatMoney, moneyPer, MoneySum, type Addend, type Money } from '../money.js';

/** The return on spend by one day since install, of the days whose installs are that old. */
export interface ReturnPoint {
  offset: number;
  eligible: number;
  spend: string;
  revenue: string;
  returnOnSpend: number | null;
}

/** What some installs cost and have brought in. The GraphQL type `CampaignReturns` describes each field. */
export interface Returns {
  installs: number;
  spend: string;
  costPerInstall: number | null;
  revenue: string;
  returnOnSpend: number | null;
  points: ReturnPoint[];
  paybackDay: number | null;
  payback: ReturnPoint | null;
}

/** Collects a campaign's installs, spend and revenue by day, and computes its returns. */
export class CampaignLedger {
  private readonly installsByDay = new Map<Day, number>();
  private readonly spendByDay = new Map<Day, MoneySum>();
  private readonly revenue = new MoneySum();
  /** The revenue of complete days, by the days since its player's start, and again by that start. */
  private readonly revenueByAge = new Map<number, MoneySum>();
  private readonly revenueByStart = new Map<Day, MoneySum>();

  /** `through` is the last complete day. */
  constructor(private readonly through: Day) {}

  addInstall(day: Day): void {
    this.installsByDay.set(day, (this.installsByDay.get(day) ?? 0) + 1);
  }

  addSpend(day: Day, amount: Money): void {
    addTo(this.spendByDay, day, amount);
  }

  addRevenue(start: Day, day: Day, amount: Addend): void {
    this.revenue.add(amount);
    if (day > this.through) return;
    addTo(this.revenueByAge, day - start, amount);
    addTo(this.revenueByStart, start, amount);
  }

  returns(offsets: readonly number[]): Returns {
    const installs = [...this.installsByDay.values()].reduce((sum, count) => sum + count, 0);
    const spend = [...this.spendByDay.values()].reduce((sum, { amount }) => sum + amount, 0n);
    const points = new Map<number, ReturnPoint>();
    let payback: ReturnPoint | null = null;
    for (const sums of this.sumsByOffset()) {
      if (offsets.includes(sums.offset)) points.set(sums.offset, pointOf(sums));
      if (sums.spend > 0n && sums.revenue >= sums.spend) payback ??= pointOf(sums);
    }
    return {
      installs,
      spend: formatMoney(spend),
      costPerInstall: spend > 0n ? moneyPer(spend, installs) : null,
      revenue: formatMoney(this.revenue.amount),
      returnOnSpend: ratioOf(this.revenue.amount, spend),
      points: offsets.map(
        (offset) => points.get(offset) ?? pointOf({ offset, eligible: 0, spend: 0n, revenue: 0n }),
      ),
      paybackDay: payback?.offset ?? null,
      payback,
    };
  }

  /** Lists the sums at each offset. Each step adds one more day of every player's life, and drops the youngest start day. */
  private *sumsByOffset(): Generator<Sums> {
    const days = [...new Set([...this.installsByDay.keys(), ...this.spendByDay.keys()])].filter(
      (day) => day <= this.through,
    );
    let [eligible, spend, revenue] = [0, 0n, 0n];
    for (const day of days) {
      eligible += this.installsByDay.get(day) ?? 0;
      spend += this.spendByDay.get(day)?.amount ?? 0n;
    }
    for (let offset = 0, last = this.through - Math.min(...days); offset <= last; offset++) {
      revenue += this.revenueByAge.get(offset)?.amount ?? 0n;
      yield { offset, eligible, spend, revenue };
      const youngest = this.through - offset;
      eligible -= this.installsByDay.get(youngest) ?? 0;
      spend -= this.spendByDay.get(youngest)?.amount ?? 0n;
      revenue -= this.revenueByStart.get(youngest)?.amount ?? 0n;
    }
  }
}

interface Sums {
  offset: number;
  eligible: number;
  spend: Money;
  revenue: Money;
}

function pointOf({ offset, eligible, spend, revenue }: Sums): ReturnPoint {
  return {
    offset,
    eligible,
    spend: formatMoney(spend),
    revenue: formatMoney(revenue),
    returnOnSpend: ratioOf(revenue, spend),
  };
}

/** Divides revenue by spend, to 15 decimals, so that equal amounts give exactly 1. Null without spend. */
function ratioOf(revenue: Money, spend: Money): number | null {
  return spend > 0n ? Number((revenue * 10n ** 15n) / spend) / 1e15 : null;
}

function addTo(sums: Map<number, MoneySum>, key: number, amount: Addend): void {
  let sum = sums.get(key);
  if (!sum) sums.set(key, (sum = new MoneySum()));
  sum.add(amount);
}
