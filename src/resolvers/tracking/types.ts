import { Field, ID, InputType, Int, ObjectType } from 'type-graphql';
import type { Json } from '../../entities/json.js';
import { Needs } from '../common/permissions.js';
import { DateTime, JsonScalar } from '../common/scalars.js';

/** The fields that events, player updates and exposures share: whom the message is about, and when it happened. */
@InputType()
export abstract class MessageInput {
  @Field(() => ID, {
    nullable: true,
    description: "The game's own id for a known player. If left out, `anonymousId` is required.",
  })
  playerId?: string | null;

  @Field(() => ID, {
    nullable: true,
    description:
      'The id of a player who has not signed in. If `playerId` is given too, the anonymous player is merged into that player. If left out, `playerId` is required.',
  })
  anonymousId?: string | null;

  @Field(() => DateTime, {
    nullable: true,
    description: 'When the event, update or exposure happened. If left out, the current time is used.',
  })
  occurredAt?: Date | null;
}

@InputType()
abstract class PropertiesInput extends MessageInput {
  @Field(() => JsonScalar, {
    nullable: true,
    description:
      'The properties to store, as a JSON object. Nested values get dotted names, such as `club.tag`. If left out, none are stored.',
  })
  properties?: Json;
}

@InputType({ description: 'Something that a player did.' })
export class EventInput extends PropertiesInput {
  @Field(() => String, { description: "The event's name, such as `purchase`." })
  name!: string;

  @Field(() => ID, {
    nullable: true,
    description:
      "An id that is unique among the player's events, so that sending the event again stores no duplicate. If left out, each send is a new event.",
  })
  eventId?: string | null;
}

@InputType({
  description: "An update to a player's profile. Setting a property to null removes its stored value.",
})
export class IdentifyInput extends PropertiesInput {
  @Field(() => String, {
    nullable: true,
    description: "The player's name. If left out, the stored name stays.",
  })
  name?: string | null;

  @Field(() => DateTime, {
    nullable: true,
    description:
      'When the player installed the game. The earliest time that has been sent is kept. If left out, the stored time stays.',
  })
  installedAt?: Date | null;
}

@ObjectType({
  description: 'A message that was not stored. An invalid one is also listed in `Game.rejections`.',
})
export class RejectedMessage {
  @Needs('INGEST')
  @Field(() => Int, { description: "The message's index in the list that was sent, from 0." })
  index!: number;

  @Needs('INGEST')
  @Field(() => String, { description: 'Why the message was rejected.' })
  reason!: string;
}

@ObjectType({
  description:
    'The outcome of sending a batch of messages. It is returned only after the accepted ones are durably stored.',
})
export class TrackingReceipt {
  @Needs('INGEST')
  @Field(() => Int, {
    description: 'How many messages were accepted, including repeats of messages that were already stored.',
  })
  accepted!: number;

  @Needs('INGEST')
  @Field(() => [RejectedMessage], {
    description: 'The messages that were not accepted, each with the reason.',
  })
  rejected!: RejectedMessage[];
}
