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

  @Field(() => Boolean, { nullable: true, description: 'Whether it has declared itself so.' })
  isFamilyFriendly!: boolean | null;

  @Field(() => String, { nullable: true, description: 'Where its badge is.' })
  badgeUrl!: string | null;

  @Field(() => Int, { nullable: true, description: "The clan's own level." })
  level!: number | null;

  @Field(() => Int, { nullable: true, description: 'Its points or trophies.' })
  points!: number | null;

  @Field(() => Int, { nullable: true, description: 'Its points in the Builder Base.' })
  builderBasePoints!: number | null;

  @Field(() => Int, { nullable: true, description: '`builderBasePoints`, as older sources name them.' })
  versusPoints!: number | null;

  @Field(() => Int, { nullable: true, description: 'The trophies that it takes to join.' })
  requiredTrophies!: number | null;

  @Field(() => Int, { nullable: true, description: 'The Builder Base trophies that it takes to join.' })
  requiredBuilderBaseTrophies!: number | null;

  @Field(() => Int, {
    nullable: true,
    description: '`requiredBuilderBaseTrophies`, as older sources name them.',
  })
  requiredVersusTrophies!: number | null;

  @Field(() => Int, { nullable: true, description: 'The Town Hall level that it takes to join.' })
  requiredTownhallLevel!: number | null;

  @Field(() => String, { nullable: true, description: 'How often it says that it goes to war.' })
  warFrequency!: string | null;

  @Field(() => Int, { nullable: true, description: 'The wars that it has won in a row.' })
  warWinStreak!: number | null;

  @Field(() => Int, { nullable: true, description: 'The wars that it has won.' })
  warWins!: number | null;

  @Field(() => Int, { nullable: true, description: 'Null if its war log is private.' })
  warTies!: number | null;

  @Field(() => Int, { nullable: true, description: 'Null if its war log is private.' })
  warLosses!: number | null;

  @Field(() => String, { nullable: true, description: 'The name of its war league.' })
  warLeague!: string | null;

  @Field(() => Int, { nullable: true, description: 'The level of its Capital Hall.' })
  capitalHallLevel!: number | null;

  @Field(() => Int, { nullable: true, description: 'Its Clan Capital points.' })
  capitalPoints!: number | null;

  @Field(() => String, { nullable: true, description: 'The name of its Clan Capital league.' })
  capitalLeague!: string | null;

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

@ObjectType('RankedClan', { description: "A clan's place in a ranking." })
class RankedClanType {
  @Field(() => Int, { description: 'From 1. Equal clans share a rank, and the next ones are skipped.' })
  rank!: number;

  @Field(() => Float, { description: 'What it is ranked by.' })
  value!: number;

  @Field(() => ClanType, { description: 'The clan.' })
  clan!: ClanType;
}

export const RankedClanConnection = connectionType('RankedClan', () => RankedClanType, { isCounted: false });
