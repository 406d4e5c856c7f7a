import { Field, ID, InputType, Int, ObjectType } from 'type-graphql';
import type { Json } from '../../entities/json.js';
import { Needs } from '../common/permissions.js';
import { DateTime, JsonScalar } from '../common/scalars.js';

@InputType()
export abstract class MessageInput {
  @Field(() => ID, { nullable: true, description: "The game's own id for a known player." })
  playerId?: string | null;

  @Field(() => ID, {
    nullable: true,
    description:
      'The id of a player who has not signed in. Beside a `playerId`, it is merged into that player.',
  })
  anonymousId?: string | null;

  @Field(() => DateTime, { nullable: true, description: 'When it happened; now, if left out.' })
  occurredAt?: Date | null;
}

@InputType()
abstract class PropertiesInput extends MessageInput {
  @Field(() => JsonScalar, { nullable: true, description: 'An object. Nested values get dotted names.' })
  properties?: Json;
}

@InputType({ description: 'Something that a player did.' })
export class EventInput extends PropertiesInput {
  @Field(() => String, { description: 'What happened, such as `purchase`.' })
  name!: string;

  @Field(() => ID, {
    nullable: true,
    description: 'With an id of its own, an event may safely be sent again.',
  })
  eventId?: string | null;
}

@InputType({ description: 'What is known of a player. A null property unsets the stored one.' })
export class IdentifyInput extends PropertiesInput {
  @Field(() => String, { nullable: true, description: "The player's name." })
  name?: string | null;

  @Field(() => DateTime, {
    nullable: true,
    description: 'When they installed the game. The earliest that is sent stays.',
  })
  installedAt?: Date | null;
}

@ObjectType({ description: 'A message that was not stored. It is also kept among `Game.rejections`.' })
export class RejectedMessage {
  @Needs('INGEST')
  @Field(() => Int, { description: 'Its place in the list that was sent, from 0.' })
  index!: number;

  @Needs('INGEST')
  @Field(() => String, { description: 'What is wrong with it.' })
  reason!: string;
}

@ObjectType({ description: 'What became of some messages. It is given only after they are safely stored.' })
export class TrackingReceipt {
  @Needs('INGEST')
  @Field(() => Int, { description: 'How many were taken, replays included.' })
  accepted!: number;

  @Needs('INGEST')
  @Field(() => [RejectedMessage], { description: 'The others.' })
  rejected!: RejectedMessage[];
}
