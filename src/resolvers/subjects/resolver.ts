import { Arg, Ctx, FieldResolver, Resolver, Root } from 'type-graphql';
import type { Game } from '../../entities/game.js';
import { profileColumns, type ColumnsQuestion } from '../../reports/subjects/profile.js';
import {
  compareTopShare,
  type TopShareQuestion,
  type TopShareReport,
} from '../../reports/subjects/top-share.js';
import { REPORT_COST } from '../common/cost.js';
import type { Context } from '../context.js';
import { GameType } from '../games/types.js';
import { ProfileInput, ProfileReport, TopShareInput, TopShareReportType } from './types.js';

const QUESTION = { description: 'The question.' };

@Resolver(() => GameType)
export class SubjectResolver {
  @FieldResolver(() => ProfileReport, {
    complexity: REPORT_COST,
    description:
      'What each column of players or clans holds: missing values, quantiles, histograms and the commonest values.',
  })
  profile(
    @Root() game: Game,
    @Arg('input', () => ProfileInput, QUESTION) input: ColumnsQuestion,
    @Ctx() { read }: Context,
  ): ReturnType<typeof profileColumns> {
    return read(game, (reads) => profileColumns(reads, input));
  }

  @FieldResolver(() => TopShareReportType, {
    complexity: REPORT_COST,
    description: 'What sets the top players or clans by some number apart from the rest.',
  })
  compareTop(
    @Root() game: Game,
    @Arg('input', () => TopShareInput, QUESTION) input: TopShareQuestion,
    @Ctx() { read }: Context,
  ): Promise<TopShareReport> {
    return read(game, (reads) => compareTopShare(reads, input));
  }
}
