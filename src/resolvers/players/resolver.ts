import type { GraphQLResolveInfo } from 'graphql';
import { Arg, Args, Ctx, FieldResolver, ID, Info, Int, Resolver, Root } from 'type-graphql';
import type { PlayerFilter } from '../../entities/condition.js';
import type { Game } from '../../entities/game.js';
import type { Player } from '../../entities/player.js';
import { LimitError } from '../../errors.js';
import { playerList, type PlayerList } from '../../reports/player-list.js';
import type { LabelledPlayer } from '../../store/models/labels.js';
import { MAX_PAGE_SIZE } from '../../store/paging.js';
import { SCAN_COST } from '../common/cost.js';
import { PlayerFilterType } from '../common/player-filter.js';
import { globalId, ID_DESCRIPTION } from '../common/ids.js';
import { PageArgs } from '../common/paging.js';
import { Needs } from '../common/permissions.js';
import { DateScalar } from '../common/scalars.js';
import { selectedFields, selectedPaths } from '../common/selection.js';
import type { Context } from '../context.js';
import { GameType } from '../games/types.js';
import { PlayerConnection, PlayerType } from './types.js';

type FoundPlayer = Player | LabelledPlayer | null;

/** The fields of `Player` that can be resolved without reading the player's profile. */
const LABEL_FIELDS = new Set([
  '__typename',
  'id',
  'playerId',
  'segment',
  'propensity',
  'variant',
  'inCohort',
]);

/**
 * Returns a function that finds a player by id. A profile can be tens of kilobytes, so it is not read if the query
 * selects only labels (segment, propensity and variant).
 */
function playerFinder(
  game: Game,
  { loaders }: Context,
  info: GraphQLResolveInfo,
): (playerId: string) => Promise<FoundPlayer> {
  const onlyLabels = selectedPaths(info).every(([field = '']) => LABEL_FIELDS.has(field));
  return (playerId) =>
    onlyLabels
      ? loaders.labelledPlayer({ gameId: game.id, playerId })
      : loaders.player({ gameId: game.id, playerId });
}

@Resolver(() => GameType)
export class GamePlayersResolver {
  @Needs('LABELS')
  @FieldResolver(() => PlayerType, {
    nullable: true,
    description: 'The player with this id, or null if there is none.',
  })
  player(
    @Root() game: Game,
    @Arg('playerId', () => ID, {
      description: "The game's own id for the player. A Supercell tag may be in lower case and lack its `#`.",
    })
    playerId: string,
    @Ctx() context: Context,
    @Info() info: GraphQLResolveInfo,
  ): Promise<FoundPlayer> {
    return playerFinder(game, context, info)(playerId);
  }

  @Needs('LABELS')
  @FieldResolver(() => [PlayerType], {
    nullable: 'items',
    description: 'The player for each id, in the same order. An item is null if no player has that id.',
    complexity: ({ args, childComplexity }) => 1 + (args.playerIds as string[]).length * childComplexity,
  })
  playersById(
    @Root() game: Game,
    @Arg('playerIds', () => [ID], { description: `Up to ${MAX_PAGE_SIZE} of the game's own player ids.` })
    playerIds: string[],
    @Ctx() context: Context,
    @Info() info: GraphQLResolveInfo,
  ): Promise<FoundPlayer[]> {
    if (playerIds.length > MAX_PAGE_SIZE) {
      throw new LimitError(`playersById takes ${MAX_PAGE_SIZE} ids at most, but got ${playerIds.length}.`);
    }
    return Promise.all(playerIds.map(playerFinder(game, context, info)));
  }

  @FieldResolver(() => PlayerConnection, {
    complexity: SCAN_COST,
    description: "The game's players, in order of player id.",
  })
  players(
    @Root() game: Game,
    @Arg('where', () => PlayerFilterType, {
      nullable: true,
      description: 'Only players who match this filter. If left out, all players are listed.',
    })
    where: PlayerFilter | null,
    @Args(() => PageArgs) page: PageArgs,
    @Ctx() { read }: Context,
    @Info() info: GraphQLResolveInfo,
  ): Promise<PlayerList> {
    return read(game, (reads) => playerList(reads, where, page, selectedFields(info)));
  }
}

@Resolver(() => PlayerType)
export class PlayerResolver {
  @Needs('LABELS')
  @FieldResolver(() => ID, { description: ID_DESCRIPTION })
  id(@Root() player: Player): string {
    return globalId('Player', player.gameId, player.playerId);
  }

  @Needs('LABELS')
  @FieldResolver(() => Boolean, {
    description: "Whether the player is in a saved cohort now. It reads only this player's rows.",
    complexity: 5,
  })
  inCohort(
    @Root() player: Player,
    @Arg('name', () => String, { description: "The cohort's name." }) name: string,
    @Ctx() { loaders }: Context,
  ): Promise<boolean> {
    return loaders.isInCohort(player, name);
  }

  @FieldResolver(() => DateScalar, {
    nullable: true,
    description:
      "The day of the player's install or first activity, whichever is earlier, as of the last refresh. Null if that refresh saw neither.",
  })
  async startDay(@Root() player: Player, @Ctx() { loaders }: Context): Promise<string | null> {
    return (await loaders.history(player))?.startDay ?? null;
  }

  @FieldResolver(() => DateScalar, {
    nullable: true,
    description:
      "The day of the player's latest battle or event, as of the last refresh. Null if that refresh saw none.",
  })
  async lastActiveDay(@Root() player: Player, @Ctx() { loaders }: Context): Promise<string | null> {
    return (await loaders.history(player))?.lastActiveDay ?? null;
  }

  @FieldResolver(() => Int, {
    description: 'On how many days the player had a battle or an event, as of the last refresh.',
  })
  async activeDays(@Root() player: Player, @Ctx() { loaders }: Context): Promise<number> {
    return (await loaders.history(player))?.activeDayCount ?? 0;
  }

  @FieldResolver(() => String, {
    nullable: true,
    description:
      'The mode in which the player has played the most battles, as of the last refresh. A tie goes to the first mode by name. Null if the player has no battle with a mode.',
  })
  async preferredMode(@Root() player: Player, @Ctx() { loaders }: Context): Promise<string | null> {
    return (await loaders.history(player))?.preferredMode ?? null;
  }
}
