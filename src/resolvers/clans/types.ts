import { Field, Float, ID, Int, ObjectType } from 'type-graphql';
import type { Properties } from '../../entities/json.js';
import { connectionType } from '../common/paging.js';
import { JsonScalar } from '../common/scalars.js';

@ObjectType('Clan', {
  description:
    'A clan, club or guild. Conditions, sorting and grouping of clans use the names of its fields.',
})
export class ClanType {
  @Field(() => ID, { description: "The game's own id for the clan." })
  tag!: string;

  @Field(() => String, { nullable: true, description: "The clan's name. Null if unknown." })
  name!: string | null;

  @Field(() => String, {
    nullable: true,
    description: 'Who may join the clan: `open`, `inviteOnly` or `closed`. Null if unknown.',
  })
  type!: string | null;

  @Field(() => String, {
    nullable: true,
    description: "The description that the clan's leaders wrote. Null if unknown.",
  })
  description!: string | null;

  @Field(() => String, {
    nullable: true,
    description: 'The country or region that the clan has chosen. Null if it has none, or it is unknown.',
  })
  location!: string | null;

  @Field(() => Boolean, {
    nullable: true,
    description: 'Whether the clan has declared itself family friendly. Null if unknown.',
  })
  isFamilyFriendly!: boolean | null;

  @Field(() => String, { nullable: true, description: "The URL of the clan's badge image. Null if unknown." })
  badgeUrl!: string | null;

  @Field(() => Int, { nullable: true, description: "The clan's level. Null if unknown." })
  level!: number | null;

  @Field(() => Int, { nullable: true, description: "The clan's points or trophies. Null if unknown." })
  points!: number | null;

  @Field(() => Int, { nullable: true, description: "The clan's Builder Base points. Null if unknown." })
  builderBasePoints!: number | null;

  @Field(() => Int, {
    nullable: true,
    description:
      "The clan's Builder Base points, from older sources that call them versus points. Null if no source gave this field.",
  })
  versusPoints!: number | null;

  @Field(() => Int, {
    nullable: true,
    description: 'The trophies that a player needs to join the clan. Null if unknown.',
  })
  requiredTrophies!: number | null;

  @Field(() => Int, {
    nullable: true,
    description: 'The Builder Base trophies that a player needs to join the clan. Null if unknown.',
  })
  requiredBuilderBaseTrophies!: number | null;

  @Field(() => Int, {
    nullable: true,
    description:
      'The Builder Base trophies that a player needs to join, from older sources that call them versus trophies. Null if no source gave this field.',
  })
  requiredVersusTrophies!: number | null;

  @Field(() => Int, {
    nullable: true,
    description: 'The Town Hall level that a player needs to join the clan. Null if unknown.',
  })
  requiredTownhallLevel!: number | null;

  @Field(() => String, {
    nullable: true,
    description: 'How often the clan says that it goes to war. Null if unknown.',
  })
  warFrequency!: string | null;

  @Field(() => Int, {
    nullable: true,
    description: 'How many wars in a row the clan has won. Null if unknown.',
  })
  warWinStreak!: number | null;

  @Field(() => Int, { nullable: true, description: 'How many wars the clan has won. Null if unknown.' })
  warWins!: number | null;

  @Field(() => Int, {
    nullable: true,
    description: 'How many wars the clan has tied. Null if unknown, as when its war log is private.',
  })
  warTies!: number | null;

  @Field(() => Int, {
    nullable: true,
    description: 'How many wars the clan has lost. Null if unknown, as when its war log is private.',
  })
  warLosses!: number | null;

  @Field(() => String, { nullable: true, description: "The name of the clan's war league. Null if unknown." })
  warLeague!: string | null;

  @Field(() => Int, { nullable: true, description: "The level of the clan's Capital Hall. Null if unknown." })
  capitalHallLevel!: number | null;

  @Field(() => Int, { nullable: true, description: "The clan's Clan Capital points. Null if unknown." })
  capitalPoints!: number | null;

  @Field(() => String, {
    nullable: true,
    description: "The name of the clan's Clan Capital league. Null if unknown.",
  })
  capitalLeague!: string | null;

  @Field(() => Int, {
    nullable: true,
    description: 'How many members the clan has, whether or not they are stored as players. Null if unknown.',
  })
  memberCount!: number | null;

  @Field(() => Float, {
    nullable: true,
    description: "The mean experience level of the clan's members. Null if unknown.",
  })
  meanMemberLevel!: number | null;

  @Field(() => Float, {
    nullable: true,
    description: "The mean trophies of the clan's members. Null if unknown.",
  })
  meanMemberTrophies!: number | null;

  @Field(() => JsonScalar, {
    description: "The clan's other values, which have no field of their own, as a JSON object.",
  })
  properties!: Properties;
}

export const ClanConnection = connectionType('Clan', () => ClanType);

@ObjectType('RankedClan', { description: 'A clan with its position in a ranking.' })
class RankedClanType {
  @Field(() => Int, {
    description:
      "The clan's rank, from 1. Tied clans share a rank and the next ranks are skipped, as in 1, 2, 2, 4.",
  })
  rank!: number;

  @Field(() => Float, { description: "The clan's value of the field that the ranking is by." })
  value!: number;

  @Field(() => ClanType, { description: 'The clan that has this rank.' })
  clan!: ClanType;
}

export const RankedClanConnection = connectionType('RankedClan', () => RankedClanType, { isCounted: false });
