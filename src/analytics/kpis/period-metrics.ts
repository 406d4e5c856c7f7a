import { firstDayOf, periodOf, type Period } from '../calendar.js';
import { moneyPer } from '../money.js';
import type { Span } from '../retention/windows.js';
import { ratioOrNull } from '../ratio-or-null.js';
import type { BucketRevenue, RevenueParts } from '../revenue/accumulator.js';
import { byCurrency } from '../revenue/gaps.js';
import type { ActivePlayerCounts } from './active-players.js';

/** The number of days that MAU looks back over. */
export const TRAILING_DAYS = 30;

/** The KPIs of one day, week or month. The GraphQL type `KpiPeriod` describes each of them. */
export interface PeriodMetrics {
  activePlayers: number;
  dau: number;
  wau: number;
  mau: number;
  stickiness: number | null;
  newPlayers: number;
  returningPlayers: number;
  resurrectedPlayers: number;
  dormantPlayers: number;
  sessions: number;
  meanSessionSeconds: number | null;
  payers: number | null;
  conversion: number | null;
  revenue: (RevenueParts & {
    currency: string | null;
    payers: number;
    arpdau: number | null;
    arppu: number | null;
  })[];
}

/** The counts and sums from which the KPIs of one series (one group of a breakdown) are computed. */
export interface SeriesTotals {
  /** The first day of the whole game, which is the same for every series. */
  firstDay: number;
  activity: ActivePlayerCounts;
  sessions: (span: Span) => { sessions: number; ms: number };
  /**
   * Revenue by period index: from all players, and from only those who were active in that period. Null if the game has
   * no revenue setting.
   */
  revenue: Record<'all' | 'ofActive', ReadonlyMap<number, BucketRevenue>> | null;
}

/**
 * Computes one series' KPIs for one period. `span` is the period's days so far. Days before the game's first day are
 * left out of the mean that gives DAU.
 */
export function periodMetrics(period: Period, span: Span, totals: SeriesTotals): PeriodMetrics {
  const { activity } = totals;
  const periodIndex = periodOf(period, span.from);
  const previous = { from: firstDayOf(period, periodIndex - 1), to: span.from - 1 };
  const activeInLastDays = (days: number): number =>
    activity.players({ from: span.to - days + 1, to: span.to });

  const [activePlayers, playerDays, newPlayers] = [
    activity.players(span),
    activity.playerDays(span),
    activity.newPlayers(span),
  ];
  const returningPlayers = activePlayers - activity.players(span, previous.from);
  const days = span.to - Math.max(span.from, Math.min(totals.firstDay, span.to)) + 1;
  const [dau, mau] = [playerDays / days, activeInLastDays(TRAILING_DAYS)];
  const { sessions, ms } = totals.sessions(span);
  const [all, ofActive] = [totals.revenue?.all.get(periodIndex), totals.revenue?.ofActive.get(periodIndex)];
  const payers = totals.revenue && (ofActive?.payers ?? 0);
  return {
    activePlayers,
    dau,
    wau: activeInLastDays(7),
    mau,
    // A month divides by its own active players: MAU's 30 days miss a long month's first day, and overrun a short month.
    stickiness: ratioOrNull(dau, period === 'MONTH' ? activePlayers : mau),
    newPlayers,
    returningPlayers,
    resurrectedPlayers: activePlayers - newPlayers - returningPlayers,
    dormantPlayers: activity.players(previous) - returningPlayers,
    sessions,
    meanSessionSeconds: ratioOrNull(ms / 1000, sessions),
    payers,
    conversion: payers === null ? null : ratioOrNull(payers, activePlayers),
    revenue: [...(all?.byCurrency ?? [])]
      .map(([currency, revenue]) => {
        const active = ofActive?.byCurrency.get(currency) ?? { amount: 0n, paid: 0n, payers: 0 };
        return {
          currency,
          ...revenue.parts(),
          payers: active.payers,
          arpdau: moneyPer(active.amount, playerDays),
          arppu: moneyPer(active.paid, active.payers),
        };
      })
      .sort(byCurrency),
  };
}
