import { Arg, Ctx, Mutation, Resolver } from 'type-graphql';
import { authorisedGame } from '../../access/principal.js';
import type { Json, Properties } from '../../entities/json.js';
import { isObject } from '../../ingest/files/parse-json.js';
import type { Receipt } from '../../ingest/tracking/tracker.js';
import { Needs } from '../common/permissions.js';
import type { Context } from '../context.js';
import { GAME_SLUG } from '../games/types.js';
import { EventInput, IdentifyInput, TrackingReceipt } from './types.js';

@Resolver()
export class TrackingResolver {
  @Needs('INGEST')
  @Mutation(() => TrackingReceipt, {
    description: 'Stores events, as the HTTP endpoint `/v1/batch` does. Needs `INGEST`.',
  })
  async track(
    @Arg('game', () => String, GAME_SLUG) slug: string,
    @Arg('events', () => [EventInput], { description: 'The events to store, up to 2,500.' })
    events: EventInput[],
    @Ctx() { db, principal, tracker }: Context,
  ): Promise<Receipt> {
    return tracker.track(await authorisedGame(db, principal, slug), events.map(trackMessage), {
      type: 'track',
    });
  }

  @Needs('INGEST')
  @Mutation(() => TrackingReceipt, {
    description: "Sets players' properties, and merges anonymous players into known ones. Needs `INGEST`.",
  })
  async identify(
    @Arg('game', () => String, GAME_SLUG) slug: string,
    @Arg('players', () => [IdentifyInput], { description: 'The players to update, up to 2,500.' })
    players: IdentifyInput[],
    @Ctx() { db, principal, tracker }: Context,
  ): Promise<Receipt> {
    return tracker.track(await authorisedGame(db, principal, slug), players.map(identifyMessage), {
      type: 'identify',
    });
  }
}

/** The fields that `track` and `identify` messages share in Segment's tracking protocol, which the tracker takes. */
function commonMessageFields({ playerId, anonymousId, occurredAt }: EventInput | IdentifyInput): Properties {
  return {
    userId: playerId ?? null,
    anonymousId: anonymousId ?? null,
    timestamp: occurredAt?.toISOString() ?? null,
  };
}

/** Converts a GraphQL event into a `track` message of Segment's protocol. */
function trackMessage(input: EventInput): Json {
  return {
    ...commonMessageFields(input),
    event: input.name,
    messageId: input.eventId ?? null,
    properties: input.properties ?? null,
  };
}

/** Converts GraphQL player details into an `identify` message, whose traits include the name and install time. */
function identifyMessage(input: IdentifyInput): Json {
  const { name, installedAt } = input;
  const properties = input.properties ?? {};
  const builtInTraits = {
    ...(name != null && { name }),
    ...(installedAt && { installedAt: installedAt.toISOString() }),
  };
  return {
    ...commonMessageFields(input),
    traits: isObject(properties) ? { ...properties, ...builtInTraits } : properties,
  };
}
