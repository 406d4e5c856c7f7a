import { Arg, Ctx, FieldResolver, Resolver, Root } from 'type-graphql';
import type { Game } from '../../entities/game.js';
import { funnelReport, type FunnelQuestion, type FunnelReport } from '../../reports/events/funnel.js';
import { REPORT_COST } from '../common/cost.js';
import { FunnelInput } from '../common/player-filter.js';
import type { Context } from '../context.js';
import { GameType } from '../games/types.js';
import { FunnelReportType } from './types.js';

@Resolver(() => GameType)
export class FunnelResolver {
  @FieldResolver(() => FunnelReportType, {
    complexity: REPORT_COST,
    description:
      'A funnel report: how many players complete each step of a sequence of events, and how quickly.',
  })
  funnel(
    @Root() game: Game,
    @Arg('input', () => FunnelInput, {
      description: "The funnel's steps, its time limit and the players to include.",
    })
    input: FunnelQuestion,
    @Ctx() { read }: Context,
  ): Promise<FunnelReport> {
    return read(game, (reads) => funnelReport(reads, input));
  }
}
