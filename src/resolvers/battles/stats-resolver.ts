import { Args, Ctx, FieldResolver, Resolver, Root } from 'type-graphql';
import type { Game } from '../../entities/game.js';
import * as stats from '../../store/battle-stats.js';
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
  @FieldResolver(() => ModeStatsConnection, { complexity, description: 'Modes, the most played first.' })
  modeStats(
    @Root() game: Game,
    @Args(() => StatsArgs) args: StatsArgs,
    @Ctx() { scan }: Context,
  ): Promise<Page<stats.ModeStats>> {
    return scan(game, (db) => stats.modeStats(db, game, args.where ?? {}, args));
  }

  @FieldResolver(() => MapStatsConnection, { complexity, description: 'Maps, the most played first.' })
  mapStats(
    @Root() game: Game,
    @Args(() => StatsArgs) args: StatsArgs,
    @Ctx() { scan }: Context,
  ): Promise<Page<stats.MapStats>> {
    return scan(game, (db) => stats.mapStats(db, game, args.where ?? {}, args));
  }

  @FieldResolver(() => BrawlerStatsConnection, {
    complexity,
    description: 'Brawlers, those in the most matches first.',
  })
  brawlerStats(
    @Root() game: Game,
    @Args(() => StatsArgs) args: StatsArgs,
    @Ctx() { scan }: Context,
  ): Promise<Page<stats.BrawlerStats>> {
    return scan(game, (db) => stats.brawlerStats(db, game, args.where ?? {}, args));
  }

  @FieldResolver(() => BrawlerPairStatsConnection, {
    complexity,
    description: 'Pairs of brawlers, those in the most matches first.',
  })
  brawlerPairStats(
    @Root() game: Game,
    @Args(() => StatsArgs) args: StatsArgs,
    @Ctx() { scan }: Context,
  ): Promise<Page<stats.BrawlerPairStats>> {
    return scan(game, (db) => stats.brawlerPairStats(db, game, args.where ?? {}, args));
  }
}
