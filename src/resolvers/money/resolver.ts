import type { GraphQLResolveInfo } from 'graphql';
import { Arg, Ctx, FieldResolver, Info, Resolver, Root } from 'type-graphql';
import type { Game } from '../../entities/game.js';
import { campaignReport, type CampaignQuestion, type CampaignReport } from '../../reports/money/campaigns.js';
import { revenueReport, type RevenueQuestion, type RevenueReport } from '../../reports/money/revenue.js';
import { chargeForReport, REPORT_COST } from '../common/cost.js';
import { meanLength } from '../common/mean-length.js';
import type { Context } from '../context.js';
import { GameType } from '../games/types.js';
import { CampaignReportType, CampaignsInput } from './campaign-types.js';
import { RevenueInput, RevenueReportType } from './revenue-types.js';

@Resolver(() => GameType)
export class MoneyResolver {
  @FieldResolver(() => RevenueReportType, {
    complexity: REPORT_COST,
    description: 'Purchases, ads and refunds, in total and by day, week or month.',
  })
  async revenue(
    @Root() game: Game,
    @Arg('input', () => RevenueInput, {
      defaultValue: {},
      description: 'Which days and players to report on.',
    })
    input: RevenueQuestion,
    @Ctx() context: Context,
    @Info() info: GraphQLResolveInfo,
  ): Promise<RevenueReport> {
    const report = await revenueReport(context.db, context.cache, game, input);
    chargeForReport(context, info, {
      series: report.series.length,
      periods: report.series[0]?.periods.length ?? 0,
    });
    return report;
  }

  @FieldResolver(() => CampaignReportType, {
    complexity: REPORT_COST,
    description:
      "What each ad campaign's installs cost, their return on that spend by day N, and the day of payback.",
  })
  async campaigns(
    @Root() game: Game,
    @Arg('input', () => CampaignsInput, {
      defaultValue: {},
      description: 'Which days, offsets and players to report on.',
    })
    input: CampaignQuestion,
    @Ctx() context: Context,
    @Info() info: GraphQLResolveInfo,
  ): Promise<CampaignReport> {
    const report = await campaignReport(context.db, context.cache, game, input);
    const { series } = report;
    const campaigns = meanLength(series, 'campaigns');
    chargeForReport(context, info, { series: series.length, campaigns, points: input.offsets.length });
    return report;
  }
}
