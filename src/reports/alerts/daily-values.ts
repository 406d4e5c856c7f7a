import type { DailyValue } from '../../analytics/alerts/usual-range.js';
import { dateOf, type Day } from '../../analytics/calendar.js';
import type { Span } from '../../analytics/retention/windows.js';
import type { AlertMetric, MetricRule } from '../../entities/alert-rule.js';
import type { Game } from '../../entities/game.js';
import { InputError } from '../../errors.js';
import { MONEY_METRICS } from '../../store/alerts/check-rule.js';
import type { Db } from '../../store/database.js';
import { kpiReport, type KpiPeriod } from '../kpis/report.js';
import type { PlayerCache } from '../player-cache.js';
import { RETENTION_DEFAULTS } from '../retention/question.js';
import { retentionReport } from '../retention/report.js';

/** A metric on each day of a span. A rate is null on a day when its denominator is 0. */
export interface DailyValues {
  /** The metric's name in a sentence, such as `D7 retention`. */
  label: string;
  values: (DailyValue | null)[];
  currency: string | null;
  warnings: string[];
}

type Revenue = KpiPeriod['revenue'][number];

interface Kpi {
  label: string;
  /** The field of the KPI report that has to be computed. */
  field: keyof KpiPeriod;
  of: (day: KpiPeriod, revenue: Revenue | undefined) => DailyValue | null;
}

const count = (value: number | null): DailyValue => ({ value: value ?? 0, dispersion: 1 });
const rate = (value: number | null, trials: number): DailyValue | null =>
  value === null ? null : { value, dispersion: (1 - value) / trials };
/** A total or a mean over some payers or sessions, which varies by chance as their number does. */
const amount = (value: number | null, items = 0): DailyValue | null =>
  value === null ? null : { value, dispersion: items > 0 ? Math.abs(value) / items : 0 };

const KPIS: Record<Exclude<AlertMetric, 'RETENTION'>, Kpi> = {
  ACTIVE_PLAYERS: { label: 'Active players', field: 'activePlayers', of: (day) => count(day.activePlayers) },
  NEW_PLAYERS: { label: 'New players', field: 'newPlayers', of: (day) => count(day.newPlayers) },
  WAU: { label: 'WAU', field: 'wau', of: (day) => count(day.wau) },
  MAU: { label: 'MAU', field: 'mau', of: (day) => count(day.mau) },
  STICKINESS: { label: 'Stickiness', field: 'stickiness', of: (day) => rate(day.stickiness, day.mau) },
  SESSIONS: { label: 'Sessions', field: 'sessions', of: (day) => count(day.sessions) },
  MEAN_SESSION_SECONDS: {
    label: 'Mean session length in seconds',
    field: 'meanSessionSeconds',
    of: (day) => amount(day.meanSessionSeconds, day.sessions),
  },
  PAYERS: { label: 'Payers', field: 'payers', of: (day) => count(day.payers) },
  CONVERSION: {
    label: 'Conversion',
    field: 'conversion',
    of: (day) => rate(day.conversion, day.activePlayers),
  },
  REVENUE: {
    label: 'Revenue',
    field: 'revenue',
    of: (_, revenue) => amount(Number(revenue?.amount ?? 0), revenue?.payers),
  },
  ARPDAU: {
    label: 'ARPDAU',
    field: 'revenue',
    of: (day, revenue) => amount(day.activePlayers > 0 ? (revenue?.arpdau ?? 0) : null, revenue?.payers),
  },
};

/** Reads a rule's metric for some days that are over, from the KPI or the retention report. */
export async function readDailyValues(
  db: Db,
  cache: PlayerCache,
  game: Game,
  rule: MetricRule,
  days: Span,
): Promise<DailyValues> {
  if (rule.metric === 'RETENTION') return readRetention(db, cache, game, rule, days);
  const { label, field, of } = KPIS[rule.metric];
  const { series, warnings } = await kpiReport(db, cache, game, {
    period: 'DAY',
    during: { from: dateOf(days.from), to: dateOf(days.to) },
    where: rule.where,
    asked: [field],
  });
  const periods = series[0]!.periods();
  const currency = MONEY_METRICS.includes(rule.metric) ? currencyOf(game, rule, periods) : null;
  const revenueOf = (day: KpiPeriod): Revenue | undefined =>
    day.revenue.find((revenue) => revenue.currency === currency);
  return { label, values: periods.map((day) => of(day, revenueOf(day))), currency, warnings };
}

/** A day's retention is that of the cohort whose day N it is. */
async function readRetention(
  db: Db,
  cache: PlayerCache,
  game: Game,
  { retentionDay, where }: MetricRule,
  days: Span,
): Promise<DailyValues> {
  const offset = retentionDay!;
  const startOf = (day: Day): string => dateOf(day - offset);
  const { series, warnings } = await retentionReport(db, cache, game, {
    ...RETENTION_DEFAULTS,
    offsets: [offset],
    ratios: [],
    started: { from: startOf(days.from), to: startOf(days.to) },
    through: dateOf(days.to),
    where,
    skipsActions: true,
  });
  const points = new Map(series[0]!.cohorts().map(({ from, curve }) => [from, curve.points[0]!]));
  const values = Array.from({ length: days.to - days.from + 1 }, (_, index) => {
    const point = points.get(startOf(days.from + index));
    return point ? rate(point.rate, point.eligible) : null;
  });
  return { label: `D${offset} retention`, values, currency: null, warnings };
}

/** Chooses the currency to watch. Amounts in different currencies are never added. */
function currencyOf(game: Game, rule: MetricRule, periods: KpiPeriod[]): string | null {
  const named = game.reportingCurrency ?? rule.currency;
  if (named != null) return named;
  const found = [...new Set(periods.flatMap(({ revenue }) => revenue.map(({ currency }) => currency)))];
  if (found.length <= 1) return found[0] ?? null;
  throw new InputError(
    `The game has revenue in several currencies (${found.map((code) => code ?? 'none').join(', ')}). Give the alert a currency, or the game a reporting currency.`,
  );
}
