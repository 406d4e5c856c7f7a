import { Arg, Ctx, FieldResolver, Resolver, Root } from 'type-graphql';
import type { Game } from '../../entities/game.js';
import { listPlayerProperties, MAX_LISTED_PROPERTIES } from '../../reports/subjects/columns.js';
import { profileColumns, type ColumnsQuestion } from '../../reports/subjects/profile.js';
import {
  compareTopShare,
  type TopShareQuestion,
  type TopShareReport,
} from '../../reports/subjects/top-share.js';
import { REPORT_COST } from '../common/cost.js';
import type { Context } from '../context.js';
import { GameType } from '../games/types.js';
import { PlayerProperty, ProfileInput, ProfileReport, TopShareInput, TopShareReportType } from './types.js';

const INPUT_OPTIONS = { description: 'Which players or clans to analyse, and which of their fields.' };

/** Resolves the reports that treat a subject, which is either players or clans, as a table of columns. */
@Resolver(() => GameType)
export class SubjectResolver {
  @FieldResolver(() => [PlayerProperty], {
    complexity: REPORT_COST,
    description: `The properties that any player has, the commonest first, up to ${MAX_LISTED_PROPERTIES}. Lists and objects are left out. \`profile\` gives their values.`,
  })
  playerProperties(@Root() game: Game, @Ctx() { read }: Context): Promise<PlayerProperty[]> {
    return read(game, listPlayerProperties);
  }

  @FieldResolver(() => ProfileReport, {
    complexity: REPORT_COST,
    description:
      'Summary statistics for each column of players or clans: missing values, quantiles, a histogram and the commonest values.',
  })
  profile(
    @Root() game: Game,
    @Arg('input', () => ProfileInput, INPUT_OPTIONS) input: ColumnsQuestion,
    @Ctx() { read }: Context,
  ): ReturnType<typeof profileColumns> {
    return read(game, (reads) => profileColumns(reads, input));
  }

  @FieldResolver(() => TopShareReportType, {
    complexity: REPORT_COST,
    description:
      'Ranks players or clans by a numeric field, and reports how the top fraction differs from the rest.',
  })
  compareTop(
    @Root() game: Game,
    @Arg('input', () => TopShareInput, INPUT_OPTIONS) input: TopShareQuestion,
    @Ctx() { read }: Context,
  ): Promise<TopShareReport> {
    return read(game, (reads) => compareTopShare(reads, input));
  }
}
