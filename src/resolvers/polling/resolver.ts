import { Arg, Args, Ctx, FieldResolver, ID, Int, Mutation, Resolver, Root } from 'type-graphql';
import { authorisedGame } from '../../access/principal.js';
import type { Game } from '../../entities/game.js';
import type { Job } from '../../entities/job.js';
import type { PollGap, PollTarget } from '../../entities/polling.js';
import { canonicalIfTag } from '../../entities/tag.js';
import { checkTarget, startPolling } from '../../ingest/polling/target-keys.js';
import { requireApiKeys } from '../../jobs/poll.js';
import { countGaps, pageGaps } from '../../store/polling/gaps.js';
import { countTargets, pageTargets, removeTargets, type TargetName } from '../../store/polling/targets.js';
import { withTotalCount, PageArgs, type CountedPage } from '../common/paging.js';
import { Needs } from '../common/permissions.js';
import type { Context } from '../context.js';
import { GAME_SLUG, GameType } from '../games/types.js';
import { JobType } from '../jobs/types.js';
import { PollGapConnection, PollTargetConnection, PollTargetInput, PollTargetsArgs } from './types.js';

@Resolver(() => GameType)
export class PollingResolver {
  @FieldResolver(() => PollTargetConnection, {
    description:
      "The players, clubs, clans and lists that are polled from Supercell's APIs, in order of kind and key.",
  })
  pollTargets(
    @Root() game: Game,
    @Args(() => PollTargetsArgs) args: PollTargetsArgs,
    @Ctx() { db }: Context,
  ): Promise<CountedPage<PollTarget>> {
    return withTotalCount(pageTargets(db, game.id, args, args), () => countTargets(db, game.id, args));
  }

  @FieldResolver(() => PollGapConnection, {
    description: "The time ranges in which polling may have missed a player's battles, newest first.",
  })
  pollGaps(
    @Root() game: Game,
    @Arg('playerId', () => ID, {
      nullable: true,
      description: "Only the gaps of the player with this tag. If left out, every player's gaps are listed.",
    })
    playerId: string | null | undefined,
    @Args(() => PageArgs) page: PageArgs,
    @Ctx() { db }: Context,
  ): Promise<CountedPage<PollGap>> {
    const tag = playerId == null ? null : canonicalIfTag(playerId);
    return withTotalCount(pageGaps(db, game.id, tag, page), () => countGaps(db, game.id, tag));
  }

  @Needs('ADMIN')
  @Mutation(() => JobType, {
    description:
      'Starts polling players, clubs, clans or lists of them. The returned job polls them for the first time.',
  })
  async addPollTargets(
    @Arg('game', () => String, GAME_SLUG) slug: string,
    @Arg('targets', () => [PollTargetInput], {
      description:
        'The targets to poll. One that is already polled stays as it is, unless it had failed, in which case it is retried.',
    })
    targets: TargetName[],
    @Ctx() { db, principal, scheduler, config }: Context,
  ): Promise<Job> {
    const game = await authorisedGame(db, principal, slug);
    requireApiKeys(
      config.polling,
      targets.map(({ kind }) => kind),
    );
    await startPolling(db, game.id, targets.map(checkTarget));
    return scheduler.enqueue({ gameId: game.id, name: 'poll' });
  }

  @Needs('ADMIN')
  @Mutation(() => Int, {
    description:
      'Stops polling targets, and returns how many were removed. The data that they fetched stays, as do the targets that a list added.',
  })
  async removePollTargets(
    @Arg('game', () => String, GAME_SLUG) slug: string,
    @Arg('targets', () => [PollTargetInput], {
      description:
        'The targets to stop polling. A ranking, search or member list that is still polled adds its targets again.',
    })
    targets: TargetName[],
    @Ctx() { db, principal }: Context,
  ): Promise<number> {
    return removeTargets(db, (await authorisedGame(db, principal, slug)).id, targets.map(checkTarget));
  }
}
