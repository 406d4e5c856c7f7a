import type { GraphQLResolveInfo } from 'graphql';
import { Arg, Ctx, FieldResolver, Info, Resolver, Root } from 'type-graphql';
import type { Game } from '../../entities/game.js';
import {
  cohortRevenueReport,
  type CohortRevenueQuestion,
  type CohortRevenueReport,
} from '../../reports/kpis/cohort-revenue.js';
import { kpiReport, type KpiQuestion, type KpiReport } from '../../reports/kpis/report.js';
import { chargeForReport, REPORT_COST } from '../common/cost.js';
import { meanLength } from '../common/mean-length.js';
import { selectedPaths } from '../common/selection.js';
import type { Context } from '../context.js';
import { GameType } from '../games/types.js';
import { CohortRevenueInput, CohortRevenueReportType } from './cohort-revenue-types.js';
import { KpiInput, KpiReportType } from './types.js';

@Resolver(() => GameType)
export class KpiResolver {
  @FieldResolver(() => KpiReportType, {
    complexity: REPORT_COST,
    description: 'Active players, lifecycle, sessions and revenue, by day, week or month.',
  })
  async kpis(
    @Root() game: Game,
    @Arg('input', () => KpiInput, {
      defaultValue: {},
      description: 'Which periods and players to report on.',
    })
    input: KpiQuestion,
    @Ctx() context: Context,
    @Info() info: GraphQLResolveInfo,
  ): Promise<KpiReport> {
    const report = await kpiReport(context.db, context.cache, game, {
      ...input,
      asked: selectedPaths(info).flat(),
    });
    chargeForReport(context, info, { series: report.series.length, periods: report.periodCount });
    return report;
  }

  @FieldResolver(() => CohortRevenueReportType, {
    complexity: REPORT_COST,
    description:
      "Cumulative revenue per player by days since the player's start, for each cohort. The game needs a revenue setting.",
  })
  async cohortRevenue(
    @Root() game: Game,
    @Arg('input', () => CohortRevenueInput, {
      defaultValue: {},
      description: 'Which cohorts, offsets and players to report on.',
    })
    input: CohortRevenueQuestion,
    @Ctx() context: Context,
    @Info() info: GraphQLResolveInfo,
  ): Promise<CohortRevenueReport> {
    const report = await cohortRevenueReport(context.db, context.cache, game, input);
    const { series } = report;
    const cohorts = meanLength(series, 'cohorts');
    chargeForReport(context, info, { series: series.length, cohorts, points: input.offsets.length });
    return report;
  }
}
