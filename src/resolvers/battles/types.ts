import { ArgsType, Field, ID, Int, ObjectType } from 'type-graphql';
import type { BattleFormat } from '../../entities/battle.js';
import { listOf } from '../common/cost.js';
import { BattleFormatEnum } from '../common/filters.js';
import { connectionType, FIRST_DESCRIPTION, PageArgs } from '../common/paging.js';
import { DateTime } from '../common/scalars.js';

@ObjectType('BrawlerPick', { description: 'A brawler as someone played it in one battle.' })
export class BrawlerPickType {
  @Field(() => String, { description: "The brawler's name, such as `SHELLY`." })
  name!: string;

  @Field(() => Int, { nullable: true, description: 'Its power level. Null in friendly games.' })
  power?: number;

  @Field(() => Int, {
    nullable: true,
    description: 'Its trophies; a tier in `soloRanked` and `teamRanked` battles.',
  })
  trophies?: number;

  @Field(() => Int, { nullable: true, description: 'The trophies that it won or lost. Only duels say.' })
  trophyChange?: number;
}

@ObjectType('BattleMember', { description: 'One participant of a battle, who need not be a known player.' })
export class BattleMemberType {
  @Field(() => String, { nullable: true, description: 'Their name at the time.' })
  name?: string;
}

@ObjectType('BattleTeam', { description: 'One side of a battle. In a solo battle each player is a team.' })
export class BattleTeamType {
  @Field(() => [BattleMemberType], { description: 'Who was on it.', complexity: listOf(3) })
  members!: BattleMemberType[];

  @Field(() => Int, { nullable: true, description: 'Where it finished, in a ranked format.' })
  rank?: number;

  @Field(() => Boolean, {
    nullable: true,
    description: "As `Battle.won`. Null where the log doesn't show it.",
  })
  won?: boolean;
}

@ObjectType('Battle', {
  description: "One entry of one player's battle log. A match that is in two logs is two battles.",
})
export class BattleType {
  @Field(() => ID, { description: 'The same in every log that holds this match.' })
  matchId!: string;

  @Field(() => DateTime, { description: "The log's `battleTime`." })
  playedAt!: Date;

  @Field(() => String, { description: 'The game mode, such as `brawlBall`.' })
  mode!: string;

  @Field(() => BattleFormatEnum, {
    description: "The game's setting for the mode, or else what its name or shape shows.",
  })
  format!: BattleFormat;

  @Field(() => String, { nullable: true, description: 'Null on a map that a player made.' })
  map!: string | null;

  @Field(() => String, {
    nullable: true,
    description: 'Such as `ranked` (the trophy ladder), `soloRanked` or `friendly`.',
  })
  type!: string | null;

  @Field(() => String, {
    nullable: true,
    description: '`victory`, `defeat` or `draw`. Null where there is a rank instead.',
  })
  result!: string | null;

  @Field(() => Int, { nullable: true, description: "Where the player's team finished, from 1." })
  rank!: number | null;

  @Field(() => Boolean, {
    nullable: true,
    description: 'A victory, or a rank in the top half. Null with neither result nor rank.',
  })
  won!: boolean | null;

  @Field(() => Int, { nullable: true, description: 'In seconds.' })
  duration!: number | null;

  @Field(() => Int, { nullable: true, description: 'The trophies that the player won or lost.' })
  trophyChange!: number | null;

  @Field(() => String, { nullable: true, description: 'The difficulty of a fight against the computer.' })
  level!: string | null;

  @Field(() => Boolean, { description: 'Whether the player was the star player.' })
  isStarPlayer!: boolean;

  @Field(() => [BattleTeamType], { description: "Every side, in the log's order.", complexity: listOf(3) })
  teams!: BattleTeamType[];
}

export const BattleConnection = connectionType('Battle', () => BattleType);

@ArgsType()
export class LogPageArgs extends PageArgs {
  @Field(() => Int, { description: FIRST_DESCRIPTION })
  override first = 25;
}
