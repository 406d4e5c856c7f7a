import { Arg, Ctx, FieldResolver, Resolver, Root } from 'type-graphql';
import type { Game } from '../../entities/game.js';
import { funnelReport, type FunnelQuestion, type FunnelReport } from '../../reports/events/funnel.js';
import { REPORT_COST } from '../common/cost.js';
import type { Context } from '../context.js';
import { GameType } from '../games/types.js';
import { FunnelInput, FunnelReportType } from './types.js';

@Resolver(() => GameType)
export class FunnelResolver {
  @FieldResolver(() => FunnelReportType, {
    complexity: REPORT_COST,
    description: 'How many players take each of some steps in order, and how soon.',
  })
  funnel(
    @Root() game: Game,
    @Arg('input', () => FunnelInput, { description: 'The question.' }) input: FunnelQuestion,
    @Ctx() { read }: Context,
  ): Promise<FunnelReport> {
    return read(game, (reads) => funnelReport(reads, input));
  }
}
