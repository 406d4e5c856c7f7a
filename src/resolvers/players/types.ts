import { Field, ID, ObjectType } from 'type-graphql';
import type { Properties } from '../../entities/json.js';
import { connectionType } from '../common/paging.js';
import { Needs } from '../common/permissions.js';
import { DateTime, JsonScalar } from '../common/scalars.js';

@ObjectType('Player', {
  description:
    "Someone with a profile, an event or a battle log. Appearing in another's battle doesn't make a player.",
})
export class PlayerType {
  @Needs('LABELS')
  @Field(() => ID, { description: "The game's own id or tag." })
  playerId!: string;

  @Field(() => String, { nullable: true, description: 'From the profile, or else from a battle.' })
  name!: string | null;

  @Field(() => DateTime, {
    nullable: true,
    description: 'When the player installed the game, if a source has said.',
  })
  installedAt!: Date | null;

  @Field(() => JsonScalar, {
    description: 'Everything else in the profile. Nested values have dotted names, such as `club.tag`.',
  })
  properties!: Properties;
}

export const PlayerConnection = connectionType('Player', () => PlayerType);
