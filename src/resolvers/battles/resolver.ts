import { Args, Ctx, FieldResolver, ID, Resolver, Root } from 'type-graphql';
import type { Battle, BattleMember, BrawlerPick } from '../../entities/battle.js';
import type { Game } from '../../entities/game.js';
import type { Player } from '../../entities/player.js';
import { BATTLES, pageActivity } from '../../store/activity-pages.js';
import { countBattles } from '../../store/battles.js';
import { SCAN_COST } from '../common/cost.js';
import { globalId, ID_DESCRIPTION } from '../common/ids.js';
import { withTotalCount, PageArgs, type CountedPage } from '../common/paging.js';
import type { Context } from '../context.js';
import { GameType } from '../games/types.js';
import { PlayerType } from '../players/types.js';
import { BattleConnection, BattleMemberType, BattleType, BrawlerPickType, LogPageArgs } from './types.js';

@Resolver(() => GameType)
export class GameBattlesResolver {
  @FieldResolver(() => BattleConnection, {
    complexity: SCAN_COST,
    description: "Every player's battles, newest first.",
  })
  battles(
    @Root() game: Game,
    @Args(() => PageArgs) page: PageArgs,
    @Ctx() { db }: Context,
  ): Promise<CountedPage<Battle>> {
    return withTotalCount(pageActivity(db, BATTLES, game.id, page), () => countBattles(db, game.id));
  }
}

@Resolver(() => PlayerType)
export class PlayerBattlesResolver {
  @FieldResolver(() => BattleConnection, {
    description: "The battles in the player's own battle log, newest first.",
  })
  battles(
    @Root() player: Player,
    @Args(() => LogPageArgs) page: PageArgs,
    @Ctx() { loaders }: Context,
  ): Promise<CountedPage<Battle>> {
    return withTotalCount(loaders.battles(player, page), () => loaders.battleCount(player));
  }
}

@Resolver(() => BattleType)
export class BattleResolver {
  @FieldResolver(() => ID, { description: ID_DESCRIPTION })
  id(@Root() battle: Battle): string {
    return globalId('Battle', battle.gameId, battle.playerId, battle.matchId);
  }

  @FieldResolver(() => PlayerType, { description: 'The player whose battle log this battle is from.' })
  player(@Root() battle: Battle, @Ctx() { loaders }: Context): Promise<Player | null> {
    return loaders.player(battle);
  }

  @FieldResolver(() => BattleMemberType, {
    nullable: true,
    description: 'The participant who was named star player, on any team. Null if the battle has none.',
  })
  starPlayer(@Root() battle: Battle): BattleMember | undefined {
    return battle.teams.flatMap((team) => team.members).find((member) => member.isStarPlayer);
  }
}

@Resolver(() => BattleMemberType)
export class BattleMemberResolver {
  @FieldResolver(() => ID, {
    description:
      "The participant's player tag. Bots have short tags, and an erased player's tag is `erased`.",
  })
  tag(@Root() member: BattleMember): string {
    return member.tag ?? 'erased';
  }

  @FieldResolver(() => [String], {
    description: 'The names of the brawlers that the participant played: one, or three in a duel.',
  })
  brawlers(@Root() member: BattleMember): string[] {
    return member.brawlers.map((pick) => pick.name);
  }

  @FieldResolver(() => [BrawlerPickType], {
    description: 'The brawlers that the participant played, with their power levels and trophies.',
  })
  picks(@Root() member: BattleMember): BrawlerPick[] {
    return member.brawlers;
  }
}
