import { Arg, Ctx, FieldResolver, ID, Mutation, Resolver, Root } from 'type-graphql';
import { authorisedGame } from '../../access/principal.js';
import type { Game } from '../../entities/game.js';
import type { Schedule } from '../../entities/schedule.js';
import { scheduleJob } from '../../jobs/schedules.js';
import { checkSegmentSettings, type SegmentSettings } from '../../jobs/segments/settings.js';
import { deleteSchedule, listSchedules } from '../../store/schedules.js';
import { Needs } from '../common/permissions.js';
import type { Context } from '../context.js';
import { GAME_SLUG, GameType } from '../games/types.js';
import { TRAINING_INPUT, TrainSegmentsInput } from '../segments/inputs.js';
import { CRON, ScheduleType } from './types.js';

@Resolver(() => GameType)
export class ScheduleResolver {
  @FieldResolver(() => [ScheduleType], { description: "The game's scheduled exports and training runs." })
  schedules(@Root() game: Game, @Ctx() { db }: Context): Promise<Schedule[]> {
    return listSchedules(db, game.id);
  }

  @Needs('ANALYST')
  @Mutation(() => ScheduleType, {
    description:
      'Trains a segmentation on a schedule. This replaces any schedule for the segmentation of the same name. Needs `ANALYST`.',
  })
  async scheduleSegments(
    @Arg('game', () => String, GAME_SLUG) slug: string,
    @Arg('cron', () => String, CRON) cron: string,
    @Arg('input', () => TrainSegmentsInput, TRAINING_INPUT) input: SegmentSettings,
    @Ctx() { db, principal }: Context,
  ): Promise<Schedule> {
    const game = await authorisedGame(db, principal, slug);
    const parameters = checkSegmentSettings(input);
    return scheduleJob(db, game, cron, { job: 'train-segments', name: parameters.name, parameters });
  }

  @Needs('ADMIN')
  @Mutation(() => ID, { description: 'Deletes a schedule, and returns its id.' })
  deleteSchedule(
    @Arg('id', () => ID, { description: "The schedule's id." }) id: string,
    @Ctx() { db, principal }: Context,
  ): Promise<string> {
    return deleteSchedule(db, principal.gameId, id);
  }
}
