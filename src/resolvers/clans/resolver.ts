import { Arg, Args, Ctx, FieldResolver, ID, Resolver, Root } from 'type-graphql';
import type { Clan } from '../../entities/clan.js';
import type { Game } from '../../entities/game.js';
import type { Player } from '../../entities/player.js';
import { clanRanking, clanStats, listClans, type ClanStatsQuestion } from '../../reports/clans.js';
import type { GroupTable } from '../../reports/group-table.js';
import { countClans, type RankedClan } from '../../store/clans/lists.js';
import type { Page } from '../../store/paging.js';
import { GROUPS_COST, SCAN_COST } from '../common/cost.js';
import { GroupTableType } from '../common/groups.js';
import { globalId, ID_DESCRIPTION } from '../common/ids.js';
import { withTotalCount, GroupPageArgs, PageArgs, type CountedPage } from '../common/paging.js';
import type { Context } from '../context.js';
import { GameType } from '../games/types.js';
import { PlayerConnection, PlayerType } from '../players/types.js';
import { ClanRankingArgs, ClansArgs, ClanStatsInput } from './inputs.js';
import { ClanConnection, ClanType, RankedClanConnection } from './types.js';

@Resolver(() => GameType)
export class GameClansResolver {
  @FieldResolver(() => ClanType, {
    nullable: true,
    description: 'The clan with this tag, or null if there is none.',
  })
  clan(
    @Root() game: Game,
    @Arg('tag', () => ID, { description: "The clan's tag. It may be in lower case and lack its `#`." })
    tag: string,
    @Ctx() { loaders }: Context,
  ): Promise<Clan | null> {
    return loaders.clan(game.id, tag);
  }

  @FieldResolver(() => ClanConnection, {
    complexity: SCAN_COST,
    description: "The game's clans, optionally filtered and sorted.",
  })
  clans(
    @Root() game: Game,
    @Args(() => ClansArgs) args: ClansArgs,
    @Ctx() { query }: Context,
  ): Promise<CountedPage<Clan>> {
    return withTotalCount(
      query(game, (db) => listClans(db, game, args)),
      () => query(game, (db) => countClans(db, game.id, args.where)),
    );
  }

  @FieldResolver(() => RankedClanConnection, {
    complexity: SCAN_COST,
    description: 'Clans ranked by a numeric field, highest first, in one location or in all.',
  })
  clanRanking(
    @Root() game: Game,
    @Args(() => ClanRankingArgs) args: ClanRankingArgs,
    @Ctx() { query }: Context,
  ): Promise<Page<RankedClan>> {
    return query(game, (db) => clanRanking(db, game, args));
  }

  @FieldResolver(() => GroupTableType, {
    complexity: GROUPS_COST,
    description: 'Counts, sums and other aggregates over clans, grouped by any of their fields.',
  })
  clanStats(
    @Root() game: Game,
    @Arg('input', () => ClanStatsInput, {
      description: 'Which clans to include, and what to group by and measure.',
    })
    input: ClanStatsQuestion,
    @Args(() => GroupPageArgs) page: GroupPageArgs,
    @Ctx() { read }: Context,
  ): Promise<GroupTable> {
    return read(game, (reads) => clanStats(reads, input, page));
  }
}

@Resolver(() => PlayerType)
export class PlayerClanResolver {
  @FieldResolver(() => ClanType, {
    nullable: true,
    description: "The player's clan. Null if the player is in no clan, or their clan is not stored.",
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

  @FieldResolver(() => PlayerConnection, {
    description: "The clan's members who are stored as players, in order of player id.",
  })
  members(
    @Root() clan: Clan,
    @Args(() => PageArgs) page: PageArgs,
    @Ctx() { loaders }: Context,
  ): Promise<CountedPage<Player>> {
    return withTotalCount(loaders.members(clan, page), () => loaders.memberCount(clan));
  }
}
