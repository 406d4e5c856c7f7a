import { Args, Ctx, FieldResolver, ID, Resolver, Root } from 'type-graphql';
import type { Game } from '../../entities/game.js';
import type { Rejection } from '../../entities/rejection.js';
import { countRejections, pageRejections } from '../../store/rejections.js';
import { globalId, ID_DESCRIPTION } from '../common/ids.js';
import { withTotalCount, type CountedPage } from '../common/paging.js';
import type { Context } from '../context.js';
import { GameType } from '../games/types.js';
import { RejectionConnection, RejectionsArgs, RejectionType } from './types.js';

@Resolver(() => GameType)
export class GameRejectionsResolver {
  @FieldResolver(() => RejectionConnection, {
    description: 'The rows and messages that could not be loaded, newest first.',
  })
  rejections(
    @Root() game: Game,
    @Args(() => RejectionsArgs) args: RejectionsArgs,
    @Ctx() { db }: Context,
  ): Promise<CountedPage<Rejection>> {
    return withTotalCount(pageRejections(db, game.id, args, args), () => countRejections(db, game.id, args));
  }
}

@Resolver(() => RejectionType)
export class RejectionResolver {
  @FieldResolver(() => ID, { description: ID_DESCRIPTION })
  id(@Root() rejection: Rejection): string {
    return globalId('Rejection', rejection.id);
  }
}
