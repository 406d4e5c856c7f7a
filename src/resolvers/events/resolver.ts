import { Args, Ctx, FieldResolver, ID, Resolver, Root } from 'type-graphql';
import type { Event } from '../../entities/event.js';
import type { Game } from '../../entities/game.js';
import type { Player } from '../../entities/player.js';
import { pageEvents } from '../../store/events/pages.js';
import type { Page } from '../../store/paging.js';
import { SCAN_COST } from '../common/cost.js';
import { globalId, ID_DESCRIPTION } from '../common/ids.js';
import { PageArgs } from '../common/paging.js';
import type { Context } from '../context.js';
import { GameType } from '../games/types.js';
import { PlayerType } from '../players/types.js';
import { EventConnection, EventsArgs, EventType } from './types.js';

@Resolver(() => GameType)
export class GameEventsResolver {
  @FieldResolver(() => EventConnection, {
    complexity: SCAN_COST,
    description: "The game's individual events and battles, newest first.",
  })
  events(
    @Root() game: Game,
    @Args(() => EventsArgs) args: EventsArgs,
    @Ctx() { query }: Context,
  ): Promise<Page<Event>> {
    return query(game, (db) => pageEvents(db, game, args, args));
  }
}

@Resolver(() => PlayerType)
export class PlayerEventsResolver {
  @FieldResolver(() => EventConnection, { description: "The player's events and battles, newest first." })
  events(
    @Root() player: Player,
    @Args(() => PageArgs) page: PageArgs,
    @Ctx() { loaders }: Context,
  ): Promise<Page<Event>> {
    return loaders.events(player, page);
  }
}

@Resolver(() => EventType)
export class EventResolver {
  @FieldResolver(() => ID, { description: ID_DESCRIPTION })
  id(@Root() event: Event): string {
    return globalId('Event', event.gameId, event.playerId, event.eventId);
  }

  @FieldResolver(() => PlayerType, { description: 'The player who did the event.' })
  player(@Root() event: Event, @Ctx() { loaders }: Context): Promise<Player | null> {
    return loaders.player(event);
  }
}
