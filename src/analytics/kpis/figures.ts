import { firstDayOf, periodOf, type Period } from '../calendar.js';
import { formatMoney, moneyPer } from '../money.js';
import type { Span } from '../retention/windows.js';
import { share } from '../share.js';
import type { Activity } from './active-players.js';
import { byCurrency, type Takings } from './revenue.js';

/** The number of days that MAU looks back over. */
export const TRAILING_DAYS = 30;

/** The KPIs of one day, week or month. docs/kpis.md defines each of them. */
export interface PeriodFigures {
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
  revenue: {
    currency: string | null;
    amount: string;
    payers: number;
    arpdau: number | null;
    arppu: number | null;
  }[];
}

/** The counts and sums from which the KPIs of one series (one group of a breakdown) are computed. */
export interface SeriesTotals {
  /** The first day of the whole game, which is the same for every series. */
  firstDay: number;
  activity: Activity;
  sessions: (span: Span) => { sessions: number; ms: number };
  /**
   * Revenue by period index: from all players, and from only those who were active in that period. Null if the game has
   * no revenue setting.
   */
  revenue: Record<'all' | 'ofActive', ReadonlyMap<number, Takings>> | null;
}

/**
 * Computes one series' KPIs for one period. `span` is the period's days so far. Days before the game's first day are
 * left out of the mean that gives DAU.
 */
export function periodFigures(period: Period, span: Span, totals: SeriesTotals): PeriodFigures {
  const { activity } = totals;
  const number = periodOf(period, span.from);
  const previous = { from: firstDayOf(period, number - 1), to: span.from - 1 };
  const trailing = (days: number): number => activity.players({ from: span.to - days + 1, to: span.to });

  const [activePlayers, playerDays, newPlayers] = [
    activity.players(span),
    activity.playerDays(span),
    activity.newPlayers(span),
  ];
  const returningPlayers = activePlayers - activity.players(span, previous.from);
  const days = span.to - Math.max(span.from, Math.min(totals.firstDay, span.to)) + 1;
  const [dau, mau] = [playerDays / days, trailing(TRAILING_DAYS)];
  const { sessions, ms } = totals.sessions(span);
  const [all, ofActive] = [totals.revenue?.all.get(number), totals.revenue?.ofActive.get(number)];
  const payers = totals.revenue && (ofActive?.payers ?? 0);
  return {
    activePlayers,
    dau,
    wau: trailing(7),
    mau,
    // A month divides by its own active players: MAU's 30 days miss a long month's first day, and overrun a short month.
    stickiness: share(dau, period === 'MONTH' ? activePlayers : mau),
    newPlayers,
    returningPlayers,
    resurrectedPlayers: activePlayers - newPlayers - returningPlayers,
    dormantPlayers: activity.players(previous) - returningPlayers,
    sessions,
    meanSessionSeconds: share(ms / 1000, sessions),
    payers,
    conversion: payers === null ? null : share(payers, activePlayers),
    revenue: [...(all?.byCurrency ?? [])]
      .map(([currency, { amount }]) => {
        const active = ofActive?.byCurrency.get(currency) ?? { amount: 0n, payers: 0 };
        return {
          currency,
          amount: formatMoney(amount),
          payers: active.payers,
          arpdau: moneyPer(active.amount, playerDays),
          arppu: moneyPer(active.amount, active.payers),
        };
      })
      .sort(byCurrency),
  };
}
