import type { GraphQLResolveInfo } from 'graphql';
import { Arg, Ctx, FieldResolver, Info, Resolver, Root } from 'type-graphql';
import type { Game } from '../../entities/game.js';
import {
  progressionReport,
  type ProgressionQuestion,
  type ProgressionReport,
} from '../../reports/levels/report.js';
import { chargeForReport, REPORT_COST } from '../common/cost.js';
import { meanLength } from '../common/mean-length.js';
import type { Context } from '../context.js';
import { GameType } from '../games/types.js';
import { ProgressionInput, ProgressionReportType } from './types.js';

@Resolver(() => GameType)
export class ProgressionResolver {
  @FieldResolver(() => ProgressionReportType, {
    complexity: REPORT_COST,
    description:
      "A report of each level's players, attempts and win rate, and of the levels at which players leave.",
  })
  async progression(
    @Root() game: Game,
    @Arg('input', () => ProgressionInput, {
      defaultValue: {},
      description: 'Which level events, days and players to report on.',
    })
    input: ProgressionQuestion,
    @Ctx() context: Context,
    @Info() info: GraphQLResolveInfo,
  ): Promise<ProgressionReport> {
    const report = await context.read(game, (reads) => progressionReport(reads, input));
    const { series } = report;
    chargeForReport(context, info, { series: series.length, levels: meanLength(series, 'levels') });
    return report;
  }
}
