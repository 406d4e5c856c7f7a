import {
  dateOf,
  dayOf,
  firstDayOf,
  periodOf,
  periodTable,
  type Day,
  type Period,
} from '../../analytics/calendar.js';
import { activePayerTest } from '../../analytics/kpis/active-payers.js';
import { ActivePlayerCounter } from '../../analytics/kpis/active-players.js';
import { periodMetrics, TRAILING_DAYS, type PeriodMetrics } from '../../analytics/kpis/period-metrics.js';
import { SessionCounter } from '../../analytics/kpis/sessions.js';
import type { Span } from '../../analytics/retention/windows.js';
import { RevenueAccumulator } from '../../analytics/revenue/accumulator.js';
import type { CurrencyAmount } from '../../analytics/revenue/gaps.js';
import type { ActivityFilter, DateRange } from '../../entities/condition.js';
import type { Game } from '../../entities/game.js';
import type { Db } from '../../store/database.js';
import { checkRange } from '../../store/days.js';
import { activitySource } from '../../store/summaries/activity-source.js';
import { BLOCK_SIZE } from '../../store/summaries/blocks.js';
import type { SummaryState } from '../../store/summaries/read-state.js';
import { sessionSource } from '../../store/summaries/session-source.js';
import { isFiltering } from '../activity-filter.js';
import { selectActivity } from '../activity-selection.js';
import { checkSeriesCount, fixedSeriesKeys, sortSeries, type AudienceQuestion } from '../audience.js';
import { NO_REVENUE_SETTING, openRevenue } from '../money/open-revenue.js';
import { modelWarnings } from '../outcome-grouping.js';
import { checkCountsSize, eachBlock, type PlayerCache } from '../player-cache.js';
import { createSeriesAssigner } from '../series.js';

export interface KpiQuestion extends AudienceQuestion {
  period: Period;
  during?: DateRange | null;
  activeBy?: ActivityFilter | null;
  /** The metrics that the caller will read, or undefined for all. A pass over the data that none of them needs is skipped. */
  asked?: readonly string[];
}

export interface KpiReport {
  refreshedAt: Date | null;
  warnings: string[];
  series: { key: string | null; name: string | null; periods: () => KpiPeriod[] }[];
  periodCount: number;
  unconverted: CurrencyAmount[];
}

export type KpiPeriod = PeriodMetrics & { from: string; to: string; isComplete: boolean };

/**
 * The passes over the player cache that each metric needs. `days` counts each day's active players. `gaps` also counts
 * them by the time since their previous active day, from which distinct counts over longer periods follow.
 */
const PASSES: Record<keyof PeriodMetrics | 'unconverted', ('days' | 'gaps' | 'sessions' | 'revenue')[]> = {
  activePlayers: ['days'],
  dau: ['days'],
  wau: ['gaps'],
  mau: ['gaps'],
  stickiness: ['gaps'],
  newPlayers: ['gaps'],
  returningPlayers: ['gaps'],
  resurrectedPlayers: ['gaps'],
  dormantPlayers: ['gaps'],
  sessions: ['sessions'],
  meanSessionSeconds: ['sessions'],
  payers: ['revenue'],
  conversion: ['revenue', 'days'],
  revenue: ['revenue', 'days'],
  unconverted: ['revenue'],
};

function passesFor({ asked, breakdown, period, activeBy }: KpiQuestion): Set<string> {
  const passes = new Set(
    Object.entries(PASSES).flatMap(([metric, needs]) => ((asked?.includes(metric) ?? true) ? needs : [])),
  );
  // A breakdown's series are sorted by their total of active days.
  if (breakdown) passes.add('days');
  // Only the gaps pass keeps a player from counting twice, in a longer period or under two kinds of activity.
  if (passes.has('days') && (period !== 'DAY' || isFiltering(activeBy))) passes.add('gaps');
  return passes;
}

/** Reports active players, sessions and revenue for each day, week or month, and each series, from the player cache. */
export async function kpiReport(
  db: Db,
  cache: PlayerCache,
  game: Game,
  question: KpiQuestion,
): Promise<KpiReport> {
  checkRange('during', question.during);
  const { period, activeBy } = question;
  const passes = passesFor(question);

  return cache.read(db, game, async (view) => {
    const { state } = view;
    const warnings: string[] = [];
    const { periods, days } = periodsOf(state, question);
    // Counting begins before the range, because the first period's metrics need the previous period and trailing days.
    const lookback = Math.min(firstDayOf(period, periodOf(period, days.from) - 1), days.from - TRAILING_DAYS);
    const assigner = await createSeriesAssigner(view, question, warnings, { from: dateOf(days.from) });
    warnings.push(...modelWarnings(assigner.models));
    const daysRead = { from: dateOf(lookback), to: dateOf(days.to) };
    const { mask: kinds, complete } = await selectActivity(view, 'activeBy', activeBy, daysRead, warnings);

    const gaps = new ActivePlayerCounter({ from: lookback, to: days.to }, period, kinds, BLOCK_SIZE);
    const [sessions, revenue] = [new SessionCounter(days), new RevenueAccumulator()];
    // A payment is itself activity, so without activeBy every payer is active.
    const revenueOfActive = kinds ? new RevenueAccumulator() : revenue;
    const activityOf = await view.open(activitySource);
    const sessionsOf = passes.has('sessions') && (await view.open(sessionSource));
    const opened = passes.has('revenue') ? await openRevenue(view) : null;
    const periodByDay = periodTable(period);
    const periodOfPayment = (_player: number, day: Day): number =>
      day < days.from || day > days.to ? -1 : periodByDay[day]!;
    const checkSize = (): void => {
      checkSeriesCount(question, assigner.keys);
      checkCountsSize(gaps.grid.bytesFor(assigner.keys.length), 'Ask for fewer series, or a shorter range.');
    };
    checkSize();
    await eachBlock(view, async (block) => {
      const series = await assigner.assign(block);
      checkSize();
      const activity = complete(await activityOf(block), block);
      if (passes.has('gaps')) gaps.add(activity, series);
      else if (passes.has('days')) gaps.addWithoutGaps(activity, series);
      if (sessionsOf) sessions.add(await sessionsOf(block), series);
      if (!opened) return;
      const payments = await opened.paymentsOf(block);
      revenue.add(payments, series, periodOfPayment);
      if (!kinds) return;
      const isActive = activePayerTest(payments, activity, kinds, periodByDay);
      revenueOfActive.add(payments, series, (player, day) =>
        isActive(player, periodByDay[day]!) ? periodOfPayment(player, day) : -1,
      );
    });
    if (passes.has('revenue'))
      warnings.push(...((await opened?.warningsOf(revenue.gaps)) ?? [NO_REVENUE_SETTING]));

    const lastWholeDay = Math.min(dayOf(state.lastActiveDay ?? state.today), dayOf(state.today)) - 1;
    const series = assigner.keys.map((key, number) => {
      const [activity, seriesRevenue] = [gaps.activity(number), revenue.of(number)];
      const metricsOf = (span: Span): KpiPeriod => ({
        from: dateOf(span.from),
        to: dateOf(span.to),
        isComplete: span.to <= lastWholeDay,
        ...periodMetrics(
          period,
          { from: span.from, to: Math.min(span.to, days.to) },
          {
            firstDay: dayOf(state.firstDay ?? state.today),
            activity,
            sessions: (counted) => sessions.total(number, counted),
            revenue: opened ? { all: seriesRevenue, ofActive: revenueOfActive.of(number) } : null,
          },
        ),
      });
      const isEmpty =
        activity.playerDays({ from: lookback, to: days.to }) === 0 &&
        seriesRevenue.size === 0 &&
        sessions.total(number, days).sessions === 0;
      return {
        key,
        name: assigner.nameOf(key),
        size: activity.playerDays(days),
        isEmpty,
        periods: () => periods.map(metricsOf),
      };
    });
    return {
      refreshedAt: state.refreshedAt,
      warnings,
      series: sortSeries(
        question,
        series.filter(({ key, isEmpty }) => !isEmpty || fixedSeriesKeys(question).includes(key)),
        ({ size }) => size,
      ),
      periodCount: periods.length,
      unconverted: revenue.gaps.unconverted,
    };
  });
}

/**
 * Returns the whole periods that the question's date range touches, and the span of their days so far. The default range
 * is the days of the game's data, up to today.
 */
export function periodsOf(
  { firstDay, lastActiveDay, today }: SummaryState,
  { period, during }: Pick<KpiQuestion, 'period' | 'during'>,
): { periods: Span[]; days: Span } {
  const lastOfData = Math.min(dayOf(lastActiveDay ?? today), dayOf(today));
  const latest = during?.to ? Math.max(dayOf(today), dayOf(lastActiveDay ?? today)) : lastOfData;
  const from = Math.max(0, dayOf(during?.from ?? firstDay ?? today));
  const to = Math.min(latest, during?.to ? dayOf(during.to) : Infinity);
  if (from > to || (!during?.from && firstDay === null))
    return { periods: [], days: { from: latest + 1, to: latest } };

  const first = periodOf(period, from);
  const periods = Array.from({ length: periodOf(period, to) - first + 1 }, (_, index) => ({
    from: firstDayOf(period, first + index),
    to: firstDayOf(period, first + index + 1) - 1,
  }));
  return { periods, days: { from: periods[0]!.from, to: Math.min(periods.at(-1)!.to, latest) } };
}
