import { Arg, Args, Ctx, FieldResolver, ID, Mutation, Query, Resolver, Root } from 'type-graphql';
import { authorisedGame, authorisedJob, hasScope } from '../../access/principal.js';
import type { Game } from '../../entities/game.js';
import { TRAINING_JOBS, type Job } from '../../entities/job.js';
import { ForbiddenError } from '../../errors.js';
import { cancelJob, pageJobs } from '../../store/jobs.js';
import type { Page } from '../../store/paging.js';
import { Needs } from '../common/permissions.js';
import type { Context } from '../context.js';
import { GAME_SLUG, GameType } from '../games/types.js';
import { JobConnection, JobsArgs, JobType } from './types.js';

@Resolver(() => GameType)
export class JobResolver {
  @Query(() => JobType, {
    description: 'The job with this id. To wait for a job, repeat this query until `finishedAt` is set.',
  })
  job(
    @Arg('id', () => ID, { description: "The job's id." }) id: string,
    @Ctx() { db, principal }: Context,
  ): Promise<Job> {
    return authorisedJob(db, principal, id);
  }

  @FieldResolver(() => JobConnection, {
    description:
      "The game's jobs, newest first. Finished `refresh`, `roll-up` and `poll` jobs are kept for 30 days.",
  })
  jobs(@Root() game: Game, @Args(() => JobsArgs) args: JobsArgs, @Ctx() { db }: Context): Promise<Page<Job>> {
    return pageJobs(db, game.id, args, args);
  }

  @Needs('ADMIN')
  @Mutation(() => JobType, {
    description:
      "Queues a refresh, which brings a game's player summaries, reports and segments up to date. Without this, a game that has changed is refreshed within a minute.",
  })
  async refreshGame(
    @Arg('game', () => String, GAME_SLUG) slug: string,
    @Arg('rebuild', () => Boolean, {
      defaultValue: false,
      description: 'Whether to recompute everything from the raw rows, instead of only what has changed.',
    })
    rebuild: boolean,
    @Ctx() { db, principal, scheduler }: Context,
  ): Promise<Job> {
    const game = await authorisedGame(db, principal, slug);
    return scheduler.enqueue({ gameId: game.id, name: rebuild ? 'rebuild' : 'refresh' });
  }

  @Needs('ANALYST')
  @Mutation(() => JobType, {
    description:
      'Cancels a job that is queued or running. A job that has already ended is returned unchanged. Needs `ANALYST` for a job that trains a model or scores players, and `ADMIN` for any other.',
  })
  async cancelJob(
    @Arg('id', () => ID, { description: "The job's id." }) id: string,
    @Ctx() { db, principal }: Context,
  ): Promise<Job> {
    const job = await authorisedJob(db, principal, id);
    if (!TRAINING_JOBS.includes(job.name) && !hasScope(principal, 'ADMIN'))
      throw new ForbiddenError(`Cancelling the ${job.name} job needs the ADMIN scope.`);
    return cancelJob(db, job);
  }
}
