import { ArgsType, Field, ID, Int, ObjectType } from 'type-graphql';
import type { BattleFormat } from '../../entities/battle.js';
import { listCost } from '../common/cost.js';
import { BattleFormatEnum } from '../common/filters.js';
import { connectionType, FIRST_DESCRIPTION, PageArgs } from '../common/paging.js';
import { DateTime } from '../common/scalars.js';

@ObjectType('BrawlerPick', { description: 'A brawler as one participant played it in one battle.' })
export class BrawlerPickType {
  @Field(() => String, { description: "The brawler's name, such as `SHELLY`." })
  name!: string;

  @Field(() => Int, {
    nullable: true,
    description: "The brawler's power level. Null if the battle log gives none, as in friendly games.",
  })
  power?: number;

  @Field(() => Int, {
    nullable: true,
    description:
      "The brawler's trophies, or the rank tier in `soloRanked` and `teamRanked` battles. Null if the battle log gives none, as in friendly games.",
  })
  trophies?: number;

  @Field(() => Int, {
    nullable: true,
    description:
      'The trophies that the brawler won, or lost if negative. Only duels report this, so it is null in other battles.',
  })
  trophyChange?: number;
}

@ObjectType('BattleMember', {
  description: 'One participant of a battle, who need not be stored as a `Player`.',
})
export class BattleMemberType {
  @Field(() => String, {
    nullable: true,
    description:
      "The participant's name at the time of the battle. Null if the battle log gives none, or the player was erased.",
  })
  name?: string;
}

@ObjectType('BattleTeam', { description: 'One side of a battle. In a solo battle each player is a team.' })
export class BattleTeamType {
  @Field(() => [BattleMemberType], { description: "The team's participants.", complexity: listCost(3) })
  members!: BattleMemberType[];

  @Field(() => Int, {
    nullable: true,
    description:
      "The team's finishing position, from 1. Null if the battle has no ranks, or the battle log doesn't show this team's.",
  })
  rank?: number;

  @Field(() => Boolean, {
    nullable: true,
    description:
      "Whether the team had a victory, or a rank in the top half. A draw is false. Null if the battle log doesn't show this team's outcome.",
  })
  won?: boolean;
}

@ObjectType('Battle', {
  description: "One entry of one player's battle log. A match that is in two logs is two battles.",
})
export class BattleType {
  @Field(() => ID, {
    description: "The match's id, which is the same in every battle log that holds the match.",
  })
  matchId!: string;

  @Field(() => DateTime, { description: "When the battle was played: the battle log's `battleTime`." })
  playedAt!: Date;

  @Field(() => String, { description: 'The game mode, such as `brawlBall`.' })
  mode!: string;

  @Field(() => BattleFormatEnum, {
    description:
      "How the participants were divided into teams. It comes from `Game.modeFormats` if that lists the mode, and is otherwise detected from the mode's name or the teams.",
  })
  format!: BattleFormat;

  @Field(() => String, {
    nullable: true,
    description: "The map's name. Null if the battle log gives none, as on a map that a player made.",
  })
  map!: string | null;

  @Field(() => String, {
    nullable: true,
    description:
      'The type of battle, such as `ranked` (the trophy ladder), `soloRanked` or `friendly`. Null if the battle log gives none.',
  })
  type!: string | null;

  @Field(() => String, {
    nullable: true,
    description:
      "The player's result: `victory`, `defeat` or `draw`. Null if the battle log gives none, as when it has a `rank` instead.",
  })
  result!: string | null;

  @Field(() => Int, {
    nullable: true,
    description:
      "The finishing position of the player's team, from 1. Null if the battle log gives none, as when it has a `result` instead.",
  })
  rank!: number | null;

  @Field(() => Boolean, {
    nullable: true,
    description:
      'Whether the player had a victory, or a rank in the top half. A draw is false. Null if the battle has neither a result nor a rank.',
  })
  won!: boolean | null;

  @Field(() => Int, {
    nullable: true,
    description: "The battle's length in seconds. Null if the battle log gives none.",
  })
  duration!: number | null;

  @Field(() => Int, {
    nullable: true,
    description: 'The trophies that the player won, or lost if negative. Null if the battle log gives none.',
  })
  trophyChange!: number | null;

  @Field(() => String, {
    nullable: true,
    description: 'The difficulty level of a battle against the computer. Null in other battles.',
  })
  level!: string | null;

  @Field(() => Boolean, { description: 'Whether the player was the star player.' })
  isStarPlayer!: boolean;

  @Field(() => [BattleTeamType], {
    description: "All the teams, in the battle log's order.",
    complexity: listCost(3),
  })
  teams!: BattleTeamType[];
}

export const BattleConnection = connectionType('Battle', () => BattleType);

/** Paging arguments whose default page is as long as a full Brawl Stars battle log. */
@ArgsType()
export class LogPageArgs extends PageArgs {
  @Field(() => Int, { description: FIRST_DESCRIPTION })
  override first = 25;
}
