import { ArgsType, Field, Float, InputType, ObjectType } from 'type-graphql';
import type { BattleFormat } from '../../entities/battle.js';
import type { DateRange } from '../../entities/condition.js';
import { BattleFormatEnum, DateRangeInput } from '../common/filters.js';
import { connectionType, PageArgs } from '../common/paging.js';
import { SafeInt } from '../common/scalars.js';

@InputType({ description: 'The battles that meet everything given. An empty list is ignored.' })
class BattleFilter {
  @Field(() => DateRangeInput, { nullable: true, description: 'Played on these days.' })
  during?: DateRange | null;

  @Field(() => [String], { nullable: true, description: 'In one of these modes.' })
  modes?: string[] | null;

  @Field(() => [String], { nullable: true, description: 'On one of these maps.' })
  maps?: string[] | null;

  @Field(() => [BattleFormatEnum], { nullable: true, description: 'In one of these formats.' })
  formats?: BattleFormat[] | null;

  @Field(() => [String], { nullable: true, description: 'Of one of these types, such as `ranked`.' })
  types?: string[] | null;
}

@ArgsType()
export class StatsArgs extends PageArgs {
  @Field(() => BattleFilter, { nullable: true, description: 'Count only these battles.' })
  where?: BattleFilter | null;
}

@ObjectType()
abstract class Outcomes {
  @Field(() => SafeInt, { description: 'Matches, each counted once however many logs hold it.' })
  battles!: number;

  @Field(() => SafeInt, { description: 'Victories, and ranks in the top half.' })
  wins!: number;

  @Field(() => SafeInt, { description: 'Wins, draws and losses: everything whose outcome is known.' })
  decided!: number;

  @Field(() => Float, { nullable: true, description: '`wins / decided`, or null if nothing is decided.' })
  winRate!: number | null;
}

@ObjectType({
  description: "One mode. Outcomes are those of the teams that the logs' owners were on, each team once.",
})
class ModeStats extends Outcomes {
  @Field(() => String, { description: 'The game mode.' })
  mode!: string;

  @Field(() => Float, { description: 'The share of all matches counted that were played here.' })
  pickRate!: number;

  @Field(() => Float, { nullable: true, description: 'In seconds, over the matches that have one.' })
  meanDuration!: number | null;
}

@ObjectType({ description: 'One map in one mode, counted as `ModeStats` is.' })
class MapStats extends ModeStats {
  @Field(() => String, { nullable: true, description: 'Null for all the maps that players made.' })
  map!: string | null;
}

@ObjectType({ description: "One brawler, over every participant of every match, not only the logs' owners." })
class BrawlerStats extends Outcomes {
  @Field(() => String, { description: "The brawler's name." })
  brawler!: string;

  @Field(() => SafeInt, {
    description: 'How often it was played. Several participants of a match may pick it.',
  })
  picks!: number;

  @Field(() => Float, { description: 'Its share of all picks.' })
  pickRate!: number;
}

@ObjectType({ description: 'Two brawlers that team-mates played together.' })
class BrawlerPairStats extends Outcomes {
  @Field(() => [String], { description: 'The two names, in order.' })
  brawlers!: string[];

  @Field(() => SafeInt, { description: 'How many pairs of team-mates played them.' })
  picks!: number;

  @Field(() => Float, { description: 'Their share of all pairs of team-mates.' })
  pickRate!: number;
}

const uncounted = { isCounted: false };
export const ModeStatsConnection = connectionType('ModeStats', () => ModeStats, uncounted);
export const MapStatsConnection = connectionType('MapStats', () => MapStats, uncounted);
export const BrawlerStatsConnection = connectionType('BrawlerStats', () => BrawlerStats, uncounted);
export const BrawlerPairStatsConnection = connectionType(
  'BrawlerPairStats',
  () => BrawlerPairStats,
  uncounted,
);
