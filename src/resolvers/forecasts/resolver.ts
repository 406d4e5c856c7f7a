import type { GraphQLResolveInfo } from 'graphql';
import { Arg, Ctx, FieldResolver, Info, Resolver, Root } from 'type-graphql';
import type { Game } from '../../entities/game.js';
import type { ForecastQuestion } from '../../reports/forecasts/question.js';
import { forecastReport, type ForecastReport } from '../../reports/forecasts/report.js';
import { chargeForReport, REPORT_COST } from '../common/cost.js';
import type { Context } from '../context.js';
import { GameType } from '../games/types.js';
import { ForecastInput, ForecastReportType } from './types.js';

@Resolver(() => GameType)
export class ForecastResolver {
  @FieldResolver(() => ForecastReportType, {
    complexity: REPORT_COST,
    description:
      "Forecasts of retention, active days and revenue per player, by days since the player's start, with 95% intervals.",
  })
  async forecast(
    @Root() game: Game,
    @Arg('input', () => ForecastInput, {
      defaultValue: {},
      description: 'Which players to forecast, from which days, and how far.',
    })
    question: ForecastQuestion,
    @Ctx() context: Context,
    @Info() info: GraphQLResolveInfo,
  ): Promise<ForecastReport> {
    const report = await forecastReport(context.db, context.cache, game, question);
    chargeForReport(context, info, { series: report.series.length, points: question.offsets.length });
    return report;
  }
}
