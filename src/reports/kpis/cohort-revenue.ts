import { dateOf, type Day, type Period } from '../../analytics/calendar.js';
import { moneyPer } from '../../analytics/money.js';
import { groupIntoCohorts } from '../../analytics/retention/cohorts.js';
import { firstIneligibleStart } from '../../analytics/retention/curve.js';
import { StartDayTable, type StartDayCounts } from '../../analytics/retention/start-day-table.js';
import {
  RevenueAccumulator,
  revenueIn,
  type BucketRevenue,
  type RevenueByCurrency,
  type RevenueParts,
} from '../../analytics/revenue/accumulator.js';
import { byCurrency, type CurrencyAmount } from '../../analytics/revenue/gaps.js';
import type { DateRange } from '../../entities/condition.js';
import type { Game } from '../../entities/game.js';
import { InputError } from '../../errors.js';
import type { Db } from '../../store/database.js';
import { activitySource } from '../../store/summaries/activity-source.js';
import { BLOCK_SIZE } from '../../store/summaries/blocks.js';
import { checkSeriesCount, fixedSeriesKeys, sortSeries, type AudienceQuestion } from '../audience.js';
import { NO_REVENUE_SETTING, openRevenue } from '../money/open-revenue.js';
import { modelWarnings } from '../outcome-grouping.js';
import { checkCountsSize, eachBlock, type PlayerCache } from '../player-cache.js';
import { startDays } from '../retention/count.js';
import { checkQuestion, RETENTION_DEFAULTS } from '../retention/question.js';
import { createSeriesAssigner } from '../series.js';
import { throughDay } from '../through-day.js';

export interface CohortRevenueQuestion extends AudienceQuestion {
  offsets: number[];
  cohortPeriod: Period;
  started?: DateRange | null;
  through?: string | null;
}

export interface RevenueCurve {
  size: number;
  points: () => {
    offset: number;
    eligible: number;
    revenue: (RevenueParts & { currency: string | null; perPlayer: number | null })[];
  }[];
}

export interface CohortRevenueReport {
  through: string | null;
  refreshedAt: Date | null;
  warnings: string[];
  unconverted: CurrencyAmount[];
  series: {
    key: string | null;
    name: string | null;
    overall: RevenueCurve;
    cohorts: { from: string; to: string; curve: RevenueCurve }[];
  }[];
}

/**
 * Reports each cohort's cumulative revenue at each offset (days since a player's start). Cohorts, and which players have
 * had the time to be eligible at an offset, are defined as in the retention report.
 */
export async function cohortRevenueReport(
  db: Db,
  cache: PlayerCache,
  game: Game,
  question: CohortRevenueQuestion,
): Promise<CohortRevenueReport> {
  checkQuestion({ ...RETENTION_DEFAULTS, ...question });
  const sortedOffsets = [...new Set(question.offsets)].sort((a, b) => a - b);
  // A payment is counted in the bucket of the first offset that is at or after its age in days.
  const bucketByAge = Array.from({ length: (sortedOffsets.at(-1) ?? -1) + 1 }, (_, age) =>
    sortedOffsets.findIndex((offsetIndex) => offsetIndex >= age),
  );

  return cache.read(db, game, async (view) => {
    const revenue = await openRevenue(view);
    if (!revenue) throw new InputError(NO_REVENUE_SETTING);
    const warnings: string[] = [];
    const { started } = question;
    const assigner = await createSeriesAssigner(view, question, warnings, { started }, started?.from);
    warnings.push(...modelWarnings(assigner.models));
    const days = startDays(view.state, question.started);
    const [sizes, revenueTotals] = [
      new StartDayTable({ days, points: 0, brackets: 0 }, BLOCK_SIZE),
      new RevenueAccumulator(),
    ];
    const activityOf = await view.open(activitySource);
    await eachBlock(view, async (block) => {
      const [{ start, startIsUncertain }, series] = [await activityOf(block), await assigner.assign(block)];
      sizes.beginBlock(series, start, startIsUncertain);
      checkCountsSize(sizes.bytes, 'Ask for fewer series, or a shorter range of starts.');
      revenueTotals.add(await revenue.paymentsOf(block), series, (player, day) => {
        const [startDay, offsetIndex] = [start[player]!, bucketByAge[day - start[player]!]];
        return offsetIndex === undefined || startDay < days.from || startDay > days.to
          ? -1
          : startDay * sortedOffsets.length + offsetIndex;
      });
    });
    warnings.push(...(await revenue.warningsOf(revenueTotals.gaps)));

    const through = throughDay(view.state, question.through, warnings);
    const series = assigner.keys.flatMap((key, number) => {
      const starts = sizes.counts(number);
      const curveOf = (some: StartDayCounts[]): RevenueCurve =>
        curve(some, revenueTotals.of(number), { offsets: question.offsets, sortedOffsets, through });
      const cohorts = groupIntoCohorts(starts, question.cohortPeriod).map((cohort) => ({
        from: dateOf(cohort.from),
        to: dateOf(cohort.to),
        curve: curveOf(cohort.days),
      }));
      return starts.length === 0 && !fixedSeriesKeys(question).includes(key)
        ? []
        : { key, name: assigner.nameOf(key), overall: curveOf(starts), cohorts };
    });
    checkSeriesCount(
      question,
      series.map(({ key }) => key),
    );
    return {
      through: through === null ? null : dateOf(through),
      refreshedAt: view.state.refreshedAt,
      warnings,
      unconverted: revenueTotals.gaps.unconverted,
      series: sortSeries(question, series, ({ overall }) => overall.size),
    };
  });
}

/**
 * Builds the cumulative revenue curve of the players who started on some days. `revenueByBucket` is keyed by
 * `startDay * sortedOffsets.length + bucket`, where `bucket` indexes the first offset at or after a payment's age.
 */
function curve(
  starts: StartDayCounts[],
  revenueByBucket: ReadonlyMap<number, BucketRevenue>,
  { offsets, sortedOffsets, through }: { offsets: number[]; sortedOffsets: number[]; through: Day | null },
): RevenueCurve {
  function points(): ReturnType<RevenueCurve['points']> {
    const sums = sortedOffsets.map((offset) => ({
      eligible: 0,
      amounts: new Map() as RevenueByCurrency,
      firstIneligibleDay: firstIneligibleStart({ unit: 'DAY', through }, offset),
    }));
    for (const { day, size } of starts) {
      const cumulative: RevenueByCurrency = new Map();
      sums.forEach((sum, bucket) => {
        if (day >= sum.firstIneligibleDay) return;
        addRevenue(cumulative, revenueByBucket.get(day * sortedOffsets.length + bucket)?.byCurrency);
        addRevenue(sum.amounts, cumulative);
        sum.eligible += size;
      });
    }
    return offsets.map((offset) => {
      const { eligible, amounts } = sums[sortedOffsets.indexOf(offset)]!;
      const revenue = [...amounts].map(([currency, sums]) => ({
        currency,
        ...sums.parts(),
        perPlayer: moneyPer(sums.amount, eligible),
      }));
      return { offset, eligible, revenue: revenue.sort(byCurrency) };
    });
  }
  return { size: starts.reduce((sum, { size }) => sum + size, 0), points };
}

function addRevenue(total: RevenueByCurrency, more: RevenueByCurrency | undefined): void {
  for (const [currency, sums] of more ?? []) revenueIn(total, currency).addSums(sums);
}
