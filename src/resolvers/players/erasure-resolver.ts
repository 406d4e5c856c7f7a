import { Arg, Ctx, FieldResolver, ID, Mutation, Resolver, Root } from 'type-graphql';
import { authorisedGame } from '../../access/principal.js';
import type { Job } from '../../entities/job.js';
import type { Properties } from '../../entities/json.js';
import type { Player } from '../../entities/player.js';
import { erasePlayers } from '../../jobs/erase.js';
import { readPlayerData } from '../../store/identities/player-data.js';
import { MAX_PAGE_SIZE } from '../../store/paging.js';
import { REPORT_COST } from '../common/cost.js';
import { Needs } from '../common/permissions.js';
import { JsonScalar } from '../common/scalars.js';
import type { Context } from '../context.js';
import { GAME_SLUG } from '../games/types.js';
import { JobType } from '../jobs/types.js';
import { PlayerType } from './types.js';

@Resolver(() => PlayerType)
export class PlayerErasureResolver {
  @Needs('ADMIN')
  @FieldResolver(() => JsonScalar, {
    nullable: true,
    complexity: REPORT_COST,
    description:
      'Everything that is stored about the player, as JSON, for answering a data access request. Null if the player has just been erased or merged. Needs `ADMIN`.',
  })
  export(@Root() { gameId, playerId }: Player, @Ctx() { db }: Context): Promise<Properties | null> {
    return readPlayerData(db, gameId, playerId);
  }

  @Needs('ADMIN')
  @Mutation(() => JobType, {
    description:
      "Permanently deletes players, and blocks every source from adding them again. Their own rows are deleted at once. The returned job removes them from reports, models and other players' battles.",
  })
  async erasePlayers(
    @Arg('game', () => String, GAME_SLUG) slug: string,
    @Arg('playerIds', () => [ID], {
      description: `Up to ${MAX_PAGE_SIZE} ids to erase. Each may be a stored player's, or that of someone who only appears in other players' battles.`,
    })
    playerIds: string[],
    @Ctx() { db, principal, scheduler }: Context,
  ): Promise<Job> {
    const game = await authorisedGame(db, principal, slug);
    await erasePlayers(db, game.id, playerIds);
    return scheduler.enqueue({ gameId: game.id, name: 'erase' });
  }
}
