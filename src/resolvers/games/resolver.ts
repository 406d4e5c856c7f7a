import { Arg, Ctx, FieldResolver, ID, Mutation, Query, Resolver, Root } from 'type-graphql';
import {
  checkGameAccess,
  listAccessibleGames,
  authorisedGame,
  requireAccessToAllGames,
} from '../../access/principal.js';
import type { BattleFormat } from '../../entities/battle.js';
import type { Game, RevenueSetting } from '../../entities/game.js';
import { deleteGame } from '../../store/delete-game.js';
import { createGame, findGame, updateGame } from '../../store/games.js';
import { listCost } from '../common/cost.js';
import { globalId, ID_DESCRIPTION } from '../common/ids.js';
import { Needs } from '../common/permissions.js';
import type { Context } from '../context.js';
import { RevenueSettingType } from '../money/setting-types.js';
import { CreateGameInput, GAME_SLUG, GameType, ModeFormat, UpdateGameInput } from './types.js';

@Resolver(() => GameType)
export class GameResolver {
  @Needs('LABELS')
  @Query(() => [GameType], {
    description: "The games that the caller's API key may access, in order of slug.",
    complexity: listCost(5),
  })
  games(@Ctx() { db, principal }: Context): Promise<Game[]> {
    return listAccessibleGames(db, principal);
  }

  @Needs('LABELS')
  @Query(() => GameType, {
    description: 'The game with this slug. Its fields give its players, reports, models and experiments.',
  })
  async game(
    @Arg('slug', () => String, GAME_SLUG) slug: string,
    @Ctx() { db, lookups, principal }: Context,
  ): Promise<Game> {
    return checkGameAccess(await lookups.get(`game ${slug}`, () => findGame(db, slug)), principal, slug);
  }

  @Needs('ADMIN')
  @Mutation(() => GameType, {
    description:
      'Creates an empty game. It needs an API key for all games. `comeback import` also creates the game that it is given.',
  })
  createGame(
    @Arg('input', () => CreateGameInput, { description: "The new game's slug, name and time zone." })
    input: CreateGameInput,
    @Ctx() { db, principal }: Context,
  ): Promise<Game> {
    requireAccessToAllGames(principal, 'create games');
    return createGame(db, input);
  }

  @Needs('ADMIN')
  @Mutation(() => GameType, {
    description: "Changes a game's settings. Reports reflect the change after the next refresh.",
  })
  async updateGame(
    @Arg('game', () => String, GAME_SLUG) slug: string,
    @Arg('input', () => UpdateGameInput, { description: 'The settings to change.' }) input: UpdateGameInput,
    @Ctx() { db, principal }: Context,
  ): Promise<Game> {
    const modeFormats =
      input.modeFormats && Object.fromEntries(input.modeFormats.map(({ mode, format }) => [mode, format]));
    return updateGame(db, await authorisedGame(db, principal, slug), {
      name: input.name,
      timezone: input.timezone,
      modeFormats,
      revenue: input.revenueSetting,
      revenueSettings: input.revenueSettings,
      reportingCurrency: input.reportingCurrency,
      attributionSetting: input.attributionSetting,
      levelSetting: input.levelSetting,
      economySetting: input.economySetting,
      keepEventsDays: input.keepEventsDays,
    });
  }

  @Needs('ADMIN')
  @Mutation(() => ID, {
    description: 'Permanently deletes a game with its data, models and API keys, and returns its id.',
  })
  async deleteGame(
    @Arg('game', () => String, GAME_SLUG) slug: string,
    @Ctx() { db, principal }: Context,
  ): Promise<string> {
    const game = await authorisedGame(db, principal, slug);
    await deleteGame(db, game);
    return this.id(game);
  }

  @Needs('LABELS')
  @FieldResolver(() => ID, { description: ID_DESCRIPTION })
  id(@Root() game: Game): string {
    return globalId('Game', game.id);
  }

  @FieldResolver(() => RevenueSettingType, {
    nullable: true,
    description: 'The first of `revenueSettings`. Null if none has been set.',
  })
  revenueSetting(@Root() game: Game): RevenueSetting | null {
    return game.revenueSettings[0] ?? null;
  }

  @FieldResolver(() => [ModeFormat], {
    description: 'The modes whose battle format the game sets explicitly, overriding the detected format.',
  })
  modeFormats(@Root() game: Game): { mode: string; format: BattleFormat }[] {
    return Object.entries(game.modeFormats).map(([mode, format]) => ({ mode, format }));
  }
}
