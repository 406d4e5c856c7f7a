import { dateOf, periodOf, periodTable, type Day, type Period } from '../../analytics/calendar.js';
import {
  RevenueAccumulator,
  type BucketRevenue,
  type RevenueParts,
} from '../../analytics/revenue/accumulator.js';
import { byCurrency, type CurrencyAmount } from '../../analytics/revenue/gaps.js';
import type { DateRange } from '../../entities/condition.js';
import type { Game, RevenueSetting } from '../../entities/game.js';
import { InputError } from '../../errors.js';
import type { Db } from '../../store/database.js';
import { checkRange } from '../../store/days.js';
import { checkSeriesCount, fixedSeriesKeys, sortSeries, type AudienceQuestion } from '../audience.js';
import { periodsOf } from '../kpis/report.js';
import { modelWarnings } from '../outcome-grouping.js';
import { eachBlock, type PlayerCache } from '../player-cache.js';
import { dayRangeOf } from '../retention/question.js';
import { createSeriesAssigner } from '../series.js';
import { NO_REVENUE_SETTING, openRevenueOrUsual } from './open-revenue.js';

export interface RevenueQuestion extends AudienceQuestion {
  period: Period;
  during?: DateRange | null;
}

export interface RevenueTotal {
  payers: number;
  revenue: (RevenueParts & { currency: string | null })[];
}

export interface RevenueReport {
  refreshedAt: Date | null;
  revenueSettings: readonly RevenueSetting[];
  unconverted: CurrencyAmount[];
  series: {
    key: string | null;
    name: string | null;
    total: RevenueTotal;
    periods: (RevenueTotal & { from: string; to: string })[];
  }[];
  warnings: string[];
}

/** Reports purchases, ads and refunds on a range of days, in total and for each period. */
export function revenueReport(
  db: Db,
  cache: PlayerCache,
  game: Game,
  question: RevenueQuestion,
): Promise<RevenueReport> {
  const { period, during } = question;
  checkRange('during', during);

  return cache.read(db, game, async (view) => {
    const revenue = await openRevenueOrUsual(view);
    if (!revenue) throw new InputError(`${NO_REVENUE_SETTING} No event has one of the usual names.`);
    const warnings: string[] = [];
    const assigner = await createSeriesAssigner(view, question, warnings, { from: during?.from });
    const asked = dayRangeOf(during);
    const { periods, days } = periodsOf(view.state, question);
    const [from, to] = [Math.max(days.from, asked.from), Math.min(days.to, asked.to)];

    const [totals, byPeriod] = [new RevenueAccumulator(), new RevenueAccumulator()];
    const periodByDay = periodTable(period);
    const isAsked = (day: Day): boolean => day >= from && day <= to;
    await eachBlock(view, async (block) => {
      const [payments, series] = [await revenue.paymentsOf(block), await assigner.assign(block)];
      totals.add(payments, series, (_, day) => (isAsked(day) ? 0 : -1));
      byPeriod.add(payments, series, (_, day) => (isAsked(day) ? periodByDay[day]! : -1));
    });
    warnings.push(...modelWarnings(assigner.models), ...(await revenue.warningsOf(totals.gaps)));

    const isListed = (key: string | null, number: number): boolean =>
      totals.of(number).size > 0 || fixedSeriesKeys(question).includes(key);
    checkSeriesCount(question, assigner.keys.filter(isListed));
    const series = assigner.keys.flatMap((key, number) =>
      !isListed(key, number)
        ? []
        : {
            key,
            name: assigner.nameOf(key),
            total: totalOf(totals.of(number).get(0)),
            periods: periods.map((span) => ({
              from: dateOf(Math.max(span.from, asked.from)),
              to: dateOf(Math.min(span.to, asked.to)),
              ...totalOf(byPeriod.of(number).get(periodOf(period, span.from))),
            })),
          },
    );
    return {
      refreshedAt: view.state.refreshedAt,
      revenueSettings: revenue.settings,
      unconverted: totals.gaps.unconverted,
      series: sortSeries(question, series, ({ total }) => total.payers),
      warnings,
    };
  });
}

function totalOf(bucket: BucketRevenue | undefined): RevenueTotal {
  const revenue = [...(bucket?.byCurrency ?? [])].map(([currency, sums]) => ({ currency, ...sums.parts() }));
  return { payers: bucket?.payers ?? 0, revenue: revenue.sort(byCurrency) };
}
