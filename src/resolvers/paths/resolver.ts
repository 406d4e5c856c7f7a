import { Arg, Ctx, FieldResolver, Int, Resolver, Root } from 'type-graphql';
import type { Game } from '../../entities/game.js';
import { pathsReport, type Path, type PathsQuestion, type PathsReport } from '../../reports/events/paths.js';
import { checkPageSize, MAX_PAGE_SIZE } from '../../store/paging.js';
import { REPORT_COST } from '../common/cost.js';
import type { Context } from '../context.js';
import { GameType } from '../games/types.js';
import { PathsInput, PathsReportType, PathType } from './types.js';

@Resolver(() => GameType)
export class GamePathsResolver {
  @FieldResolver(() => PathsReportType, {
    complexity: REPORT_COST,
    description:
      'A report of the commonest sequences of events after or before an event, or before players left.',
  })
  paths(
    @Root() game: Game,
    @Arg('input', () => PathsInput, {
      description: "The paths' anchor and length, and the players to include.",
    })
    input: PathsQuestion,
    @Ctx() { read }: Context,
  ): Promise<PathsReport> {
    return read(game, (reads) => pathsReport(reads, input));
  }
}

@Resolver(() => PathsReportType)
export class PathsReportResolver {
  @FieldResolver(() => [PathType], { description: 'The paths, the commonest first.' })
  paths(
    @Root() report: PathsReport,
    @Arg('first', () => Int, {
      defaultValue: 50,
      description: `How many paths to return, up to ${MAX_PAGE_SIZE}.`,
    })
    first: number,
  ): Path[] {
    checkPageSize(first);
    return report.paths.slice(0, first);
  }
}
