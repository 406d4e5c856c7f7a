import { Arg, Args, Ctx, FieldResolver, ID, Resolver, Root } from 'type-graphql';
import type { Clan } from '../../entities/clan.js';
import type { Condition } from '../../entities/condition.js';
import type { Game } from '../../entities/game.js';
import type { Player } from '../../entities/player.js';
import { countClans, pageClans } from '../../store/clans.js';
import { SCAN_COST } from '../common/cost.js';
import { ConditionInput } from '../common/filters.js';
import { globalId, ID_DESCRIPTION } from '../common/ids.js';
import { counted, PageArgs, type CountedPage } from '../common/paging.js';
import type { Context } from '../context.js';
import { GameType } from '../games/types.js';
import { PlayerType } from '../players/types.js';
import { ClanConnection, ClanType } from './types.js';

@Resolver(() => GameType)
export class GameClansResolver {
  @FieldResolver(() => ClanType, { nullable: true, description: 'One clan, or null for an unknown tag.' })
  clan(
    @Root() game: Game,
    @Arg('tag', () => ID, { description: "The clan's tag. It may be in lower case and lack its `#`." })
    tag: string,
    @Ctx() { loaders }: Context,
  ): Promise<Clan | null> {
    return loaders.clan(game.id, tag);
  }

  @FieldResolver(() => ClanConnection, { complexity: SCAN_COST, description: 'Clans in order of tag.' })
  clans(
    @Root() game: Game,
    @Arg('where', () => [ConditionInput], {
      nullable: true,
      description: 'Only clans that meet all of these.',
    })
    where: Condition[] | null,
    @Args(() => PageArgs) page: PageArgs,
    @Ctx() { db }: Context,
  ): Promise<CountedPage<Clan>> {
    return counted(pageClans(db, game.id, where, page), () => countClans(db, game.id, where));
  }
}

@Resolver(() => PlayerType)
export class PlayerClanResolver {
  @FieldResolver(() => ClanType, {
    nullable: true,
    description: "The player's clan, if they have one and it is stored.",
  })
  clan(@Root() player: Player, @Ctx() { loaders }: Context): Promise<Clan | null> | null {
    return player.clanTag === null ? null : loaders.clan(player.gameId, player.clanTag);
  }
}

@Resolver(() => ClanType)
export class ClanResolver {
  @FieldResolver(() => ID, { description: ID_DESCRIPTION })
  id(@Root() clan: Clan): string {
    return globalId('Clan', clan.gameId, clan.tag);
  }
}
