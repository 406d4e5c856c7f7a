import { Field, ID, ObjectType } from 'type-graphql';
import type { Properties } from '../../entities/json.js';
import { connectionType } from '../common/paging.js';
import { Needs } from '../common/permissions.js';
import { DateTime, JsonScalar } from '../common/scalars.js';

@ObjectType('Player', {
  description:
    "Someone with a profile, an event or a battle log. Someone who only appears in other players' battles is not stored as a player.",
})
export class PlayerType {
  @Needs('LABELS')
  @Field(() => ID, { description: "The game's own id or tag for the player." })
  playerId!: string;

  @Field(() => String, {
    nullable: true,
    description:
      "The player's name, from their profile or else from a battle. Null if no source has given one.",
  })
  name!: string | null;

  @Field(() => DateTime, {
    nullable: true,
    description: 'When the player installed the game. Null if no source has given it.',
  })
  installedAt!: Date | null;

  @Field(() => JsonScalar, {
    description:
      "The other values of the player's profile, as a JSON object. Nested values have dotted names, such as `club.tag`.",
  })
  properties!: Properties;
}

export const PlayerConnection = connectionType('Player', () => PlayerType, { hasWarnings: true });
