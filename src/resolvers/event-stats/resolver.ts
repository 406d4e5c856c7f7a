import type { GraphQLResolveInfo } from 'graphql';
import { Arg, Args, Ctx, FieldResolver, Info, Resolver, Root } from 'type-graphql';
import type { Game } from '../../entities/game.js';
import {
  eventCatalogue,
  type CatalogueEntry,
  type CatalogueQuestion,
} from '../../reports/events/catalogue.js';
import { eventStats, type EventStatsQuestion } from '../../reports/events/event-stats.js';
import type { GroupTable } from '../../reports/group-table.js';
import type { Page } from '../../store/paging.js';
import { GROUPS_COST, REPORT_COST } from '../common/cost.js';
import { GroupTableType } from '../common/groups.js';
import { GroupPageArgs } from '../common/paging.js';
import { selectedPaths } from '../common/selection.js';
import type { Context } from '../context.js';
import { GameType } from '../games/types.js';
import { CatalogueArgs, CatalogueEventConnection, EventStatsInput } from './types.js';

@Resolver(() => GameType)
export class EventStatsResolver {
  @FieldResolver(() => GroupTableType, {
    complexity: GROUPS_COST,
    description:
      'Counts, sums and other aggregates over events and battles, grouped by any of their fields. Every stored event counts at once, without waiting for a refresh.',
  })
  eventStats(
    @Root() game: Game,
    @Arg('input', () => EventStatsInput, {
      description: 'Which events to include, and what to group by and measure.',
    })
    input: EventStatsQuestion,
    @Args(() => GroupPageArgs) page: GroupPageArgs,
    @Ctx() { read }: Context,
  ): Promise<GroupTable> {
    return read(game, (reads) => eventStats(reads, input, page));
  }

  @FieldResolver(() => CatalogueEventConnection, {
    complexity: REPORT_COST,
    description:
      'The event names that the game has logged, the commonest first, with the types and common values of their properties.',
  })
  eventCatalogue(
    @Root() game: Game,
    @Args(() => CatalogueArgs) args: Omit<CatalogueQuestion, 'skipsProperties'>,
    @Ctx() { query }: Context,
    @Info() info: GraphQLResolveInfo,
  ): Promise<Page<CatalogueEntry>> {
    // Properties are slow to read, so they are skipped unless `properties` or `propertyCount` is selected.
    const skipsProperties = !selectedPaths(info).some(([, field]) => field?.startsWith('propert'));
    return query(game, (db) => eventCatalogue(db, game, { ...args, skipsProperties }));
  }
}
