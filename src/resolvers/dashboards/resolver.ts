import { Arg, Ctx, FieldResolver, ID, Mutation, Resolver, Root } from 'type-graphql';
import { authorisedGame } from '../../access/principal.js';
import { Chart, Dashboard } from '../../entities/dashboard.js';
import type { Game } from '../../entities/game.js';
import { listCharts, saveChart, type ChartDefinition } from '../../store/dashboards/charts.js';
import {
  listDashboards,
  readTiles,
  saveDashboard,
  type DashboardChanges,
} from '../../store/dashboards/dashboards.js';
import { deleteRow } from '../../store/saved-rows.js';
import { listCost } from '../common/cost.js';
import { Needs } from '../common/permissions.js';
import type { Context } from '../context.js';
import { GAME_SLUG, GameType } from '../games/types.js';
import { ChartType, DashboardType, SaveChartInput, SaveDashboardInput, TileType } from './types.js';

@Resolver(() => GameType)
export class GameDashboardsResolver {
  @FieldResolver(() => [ChartType], {
    complexity: listCost(50),
    description: "The game's saved charts, in order of name.",
  })
  charts(@Root() game: Game, @Ctx() { db }: Context): Promise<Chart[]> {
    return listCharts(db, game.id);
  }

  @FieldResolver(() => [DashboardType], {
    complexity: listCost(20),
    description: "The game's dashboards, in order of name.",
  })
  dashboards(@Root() game: Game, @Ctx() { db }: Context): Promise<Dashboard[]> {
    return listDashboards(db, game);
  }
}

@Resolver(() => DashboardType)
export class DashboardResolver {
  @FieldResolver(() => [TileType], { complexity: listCost(20), description: 'The charts, in reading order.' })
  tiles(@Root() dashboard: Dashboard, @Ctx() { db }: Context): Promise<TileType[]> {
    return readTiles(db, dashboard);
  }

  @Needs('ANALYST')
  @Mutation(() => ChartType, {
    description: 'Saves a chart. Replacing one changes it on every dashboard. Needs `ANALYST`.',
  })
  async saveChart(
    @Arg('game', () => String, GAME_SLUG) slug: string,
    @Arg('input', () => SaveChartInput, { description: 'The chart.' }) input: ChartDefinition,
    @Ctx() { db, principal }: Context,
  ): Promise<Chart> {
    return saveChart(db, await authorisedGame(db, principal, slug), input);
  }

  @Needs('ADMIN')
  @Mutation(() => ID, {
    description: 'Deletes a saved chart, which takes it off every dashboard, and returns its id.',
  })
  async deleteChart(
    @Arg('game', () => String, GAME_SLUG) slug: string,
    @Arg('id', () => ID, { description: "The chart's id." }) id: string,
    @Ctx() { db, principal }: Context,
  ): Promise<string> {
    return deleteRow(db, Chart, await authorisedGame(db, principal, slug), id);
  }

  @Needs('ANALYST')
  @Mutation(() => DashboardType, {
    description: 'Creates or changes a dashboard. Its charts are not changed. Needs `ANALYST`.',
  })
  async saveDashboard(
    @Arg('game', () => String, GAME_SLUG) slug: string,
    @Arg('input', () => SaveDashboardInput, { description: 'The dashboard.' }) input: DashboardChanges,
    @Ctx() { db, principal }: Context,
  ): Promise<Dashboard> {
    return saveDashboard(db, await authorisedGame(db, principal, slug), input);
  }

  @Needs('ADMIN')
  @Mutation(() => ID, { description: 'Deletes a dashboard, and returns its id. Its charts stay saved.' })
  async deleteDashboard(
    @Arg('game', () => String, GAME_SLUG) slug: string,
    @Arg('id', () => ID, { description: "The dashboard's id." }) id: string,
    @Ctx() { db, principal }: Context,
  ): Promise<string> {
    return deleteRow(db, Dashboard, await authorisedGame(db, principal, slug), id);
  }
}
