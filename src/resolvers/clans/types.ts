import { Field, Float, ID, Int, ObjectType } from 'type-graphql';
import type { Properties } from '../../entities/json.js';
import { connectionType } from '../common/paging.js';
import { JsonScalar } from '../common/scalars.js';

@ObjectType('Clan', {
  description: 'A clan, club or guild. Its fields are also what conditions on clans name.',
})
export class ClanType {
  @Field(() => ID, { description: "The game's own id for the clan." })
  tag!: string;

  @Field(() => String, { nullable: true, description: 'As its leaders typed it.' })
  name!: string | null;

  @Field(() => String, { nullable: true, description: 'Who may join: `open`, `inviteOnly` or `closed`.' })
  type!: string | null;

  @Field(() => String, { nullable: true, description: 'As its leaders typed it.' })
  description!: string | null;

  @Field(() => String, { nullable: true, description: 'The country or region that it names.' })
  location!: string | null;

  @Field(() => Int, { nullable: true, description: "The clan's own level." })
  level!: number | null;

  @Field(() => Int, { nullable: true, description: 'Its points or trophies.' })
  points!: number | null;

  @Field(() => Int, { nullable: true, description: 'How many members it has, known to this server or not.' })
  memberCount!: number | null;

  @Field(() => Float, { nullable: true, description: "The mean of its members' experience levels." })
  meanMemberLevel!: number | null;

  @Field(() => Float, { nullable: true, description: "The mean of its members' trophies." })
  meanMemberTrophies!: number | null;

  @Field(() => JsonScalar, { description: 'Everything else that is known of it.' })
  properties!: Properties;
}

export const ClanConnection = connectionType('Clan', () => ClanType);
