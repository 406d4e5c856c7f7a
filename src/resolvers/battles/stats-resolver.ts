import { Args, Ctx, FieldResolver, Resolver, Root } from 'type-graphql';
import type { Game } from '../../entities/game.js';
import * as stats from '../../reports/battle-stats.js';
import type { Page } from '../../store/paging.js';
import { REPORT_COST } from '../common/cost.js';
import type { Context } from '../context.js';
import { GameType } from '../games/types.js';
import {
  BrawlerPairStatsConnection,
  BrawlerStatsConnection,
  MapStatsConnection,
  ModeStatsConnection,
  StatsArgs,
} from './stats-types.js';

const complexity = REPORT_COST;

@Resolver(() => GameType)
export class BattleStatsResolver {
  @FieldResolver(() => ModeStatsConnection, {
    complexity,
    description: 'Match counts, pick rates and win rates for each game mode, the most played first.',
  })
  modeStats(
    @Root() game: Game,
    @Args(() => StatsArgs) args: StatsArgs,
    @Ctx() { read }: Context,
  ): Promise<Page<stats.ModeStats>> {
    return read(game, (reads) => stats.modeStats(reads, args.where ?? {}, args));
  }

  @FieldResolver(() => MapStatsConnection, {
    complexity,
    description: 'Match counts, pick rates and win rates for each map in each mode, the most played first.',
  })
  mapStats(
    @Root() game: Game,
    @Args(() => StatsArgs) args: StatsArgs,
    @Ctx() { read }: Context,
  ): Promise<Page<stats.MapStats>> {
    return read(game, (reads) => stats.mapStats(reads, args.where ?? {}, args));
  }

  @FieldResolver(() => BrawlerStatsConnection, {
    complexity,
    description: 'Pick rates and win rates for each brawler, those in the most matches first.',
  })
  brawlerStats(
    @Root() game: Game,
    @Args(() => StatsArgs) args: StatsArgs,
    @Ctx() { read }: Context,
  ): Promise<Page<stats.BrawlerStats>> {
    return read(game, (reads) => stats.brawlerStats(reads, args.where ?? {}, args));
  }

  @FieldResolver(() => BrawlerPairStatsConnection, {
    complexity,
    description:
      'Pick rates and win rates for each pair of brawlers on one team, those in the most matches first.',
  })
  brawlerPairStats(
    @Root() game: Game,
    @Args(() => StatsArgs) args: StatsArgs,
    @Ctx() { read }: Context,
  ): Promise<Page<stats.BrawlerPairStats>> {
    return read(game, (reads) => stats.brawlerPairStats(reads, args.where ?? {}, args));
  }
}
