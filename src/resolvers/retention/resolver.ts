import type { GraphQLResolveInfo } from 'graphql';
import { Arg, Ctx, FieldResolver, Info, Resolver, Root } from 'type-graphql';
import type { Curve } from '../../analytics/retention/curve.js';
import type { Game } from '../../entities/game.js';
import { driversReport, type DriversQuestion, type DriversReport } from '../../reports/retention/drivers.js';
import type { RetentionQuestion } from '../../reports/retention/question.js';
import {
  listLengths,
  retentionReport,
  type RetentionReport,
  type RetentionSeries,
} from '../../reports/retention/report.js';
import { chargeForReport, REPORT_COST } from '../common/cost.js';
import { selectedPaths } from '../common/selection.js';
import type { Context } from '../context.js';
import { GameType } from '../games/types.js';
import { RetentionDriversInput, RetentionDriversReportType } from './driver-types.js';
import { RetentionInput } from './inputs.js';
import { RetentionCohort, RetentionReportType, RetentionSeriesType } from './types.js';

@Resolver(() => GameType)
export class GameRetentionResolver {
  @FieldResolver(() => RetentionReportType, {
    complexity: REPORT_COST,
    description:
      'A retention report: how many players come back some days, weeks or months after their start, for each cohort.',
  })
  async retention(
    @Root() game: Game,
    @Arg('input', () => RetentionInput, {
      defaultValue: {},
      description: 'Which cohorts, offsets and players to report on.',
    })
    input: RetentionQuestion,
    @Ctx() context: Context,
    @Info() info: GraphQLResolveInfo,
  ): Promise<RetentionReport> {
    const selectedFields = new Set(selectedPaths(info).flat());
    const question = {
      ...input,
      skipsActions: !selectedFields.has('actions'),
      ratios: selectedFields.has('ratios') ? input.ratios : [],
    };
    const report = await retentionReport(context.db, context.cache, game, question);
    chargeForReport(context, info, listLengths(report));
    return report;
  }

  @FieldResolver(() => RetentionDriversReportType, {
    complexity: REPORT_COST,
    description: 'A report of which early behaviour, at which threshold, goes with coming back.',
  })
  retentionDrivers(
    @Root() game: Game,
    @Arg('input', () => RetentionDriversInput, {
      defaultValue: {},
      description: 'The early days, the day of return, and the players to include.',
    })
    input: DriversQuestion,
    @Ctx() { db, cache }: Context,
  ): Promise<DriversReport> {
    return driversReport(db, cache, game, input);
  }
}

@Resolver(() => RetentionSeriesType)
export class RetentionSeriesResolver {
  @FieldResolver(() => [RetentionCohort], {
    description: "The series' cohorts, oldest first. A cohort without players is left out.",
  })
  cohorts(@Root() series: RetentionSeries): { from: string; to: string; curve: Curve }[] {
    return series.cohorts();
  }
}
