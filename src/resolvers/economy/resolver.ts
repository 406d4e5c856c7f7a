import type { GraphQLResolveInfo } from 'graphql';
import { Arg, Ctx, FieldResolver, Info, Resolver, Root } from 'type-graphql';
import type { Game } from '../../entities/game.js';
import { ECONOMY_LISTS } from '../../reports/economy/currencies.js';
import { economyReport, type EconomyQuestion, type EconomyReport } from '../../reports/economy/report.js';
import { chargeForReport, REPORT_COST } from '../common/cost.js';
import { meanLength } from '../common/mean-length.js';
import { selectedPaths } from '../common/selection.js';
import type { Context } from '../context.js';
import { GameType } from '../games/types.js';
import { EconomyInput, EconomyReportType } from './types.js';

@Resolver(() => GameType)
export class EconomyResolver {
  @FieldResolver(() => EconomyReportType, {
    complexity: REPORT_COST,
    description:
      "A report of each virtual currency's sources, sinks and balances: in total, and by reason, period and level. Only what the query selects is read.",
  })
  async economy(
    @Root() game: Game,
    @Arg('input', () => EconomyInput, {
      defaultValue: {},
      description: 'Which currency events, days and players to report on.',
    })
    input: Omit<EconomyQuestion, 'asked'>,
    @Ctx() context: Context,
    @Info() info: GraphQLResolveInfo,
  ): Promise<EconomyReport> {
    const asked = selectedPaths(info).flatMap((path) => (path[1] === 'currencies' ? [path.slice(2)] : []));
    const report = await context.read(game, (reads) => economyReport(reads, { ...input, asked }));
    const { series } = report;
    const currencies = series.flatMap((each) => each.currencies);
    chargeForReport(context, info, {
      series: series.length,
      currencies: meanLength(series, 'currencies'),
      ...Object.fromEntries(ECONOMY_LISTS.map((list) => [list, meanLength(currencies, list)])),
    });
    return report;
  }
}
