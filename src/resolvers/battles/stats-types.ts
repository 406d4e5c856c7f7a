import { ArgsType, Field, Float, InputType, ObjectType } from 'type-graphql';
import type { BattleFormat } from '../../entities/battle.js';
import type { DateRange } from '../../entities/condition.js';
import { BattleFormatEnum, DateRangeInput } from '../common/filters.js';
import { connectionType, PageArgs } from '../common/paging.js';
import { SafeInt } from '../common/scalars.js';

@InputType({
  description: 'Selects the battles that match every field that is given. An empty list is ignored.',
})
class BattleFilter {
  @Field(() => DateRangeInput, {
    nullable: true,
    description: 'Only battles played on these days. If left out, all days count.',
  })
  during?: DateRange | null;

  @Field(() => [String], {
    nullable: true,
    description: 'Only battles in one of these game modes. If left out, all modes count.',
  })
  modes?: string[] | null;

  @Field(() => [String], {
    nullable: true,
    description: 'Only battles on one of these maps. If left out, all maps count.',
  })
  maps?: string[] | null;

  @Field(() => [BattleFormatEnum], {
    nullable: true,
    description: 'Only battles in one of these formats. If left out, all formats count.',
  })
  formats?: BattleFormat[] | null;

  @Field(() => [String], {
    nullable: true,
    description: 'Only battles of one of these types, such as `ranked`. If left out, all types count.',
  })
  types?: string[] | null;
}

@ArgsType()
export class StatsArgs extends PageArgs {
  @Field(() => BattleFilter, {
    nullable: true,
    description: 'Counts only the battles that match this filter. If left out, all battles count.',
  })
  where?: BattleFilter | null;
}

/** The fields that the statistics of modes, maps, brawlers and pairs have in common. */
@ObjectType()
abstract class Outcomes {
  @Field(() => SafeInt, {
    description: 'The number of matches. A match counts once, however many battle logs hold it.',
  })
  battles!: number;

  @Field(() => SafeInt, {
    description:
      'How many of the `decided` outcomes are wins. A win is a victory, or a rank in the top half.',
  })
  wins!: number;

  @Field(() => SafeInt, {
    description:
      'The number of known outcomes: wins, draws and losses. One match can give several, one for each team, pick or pair that is counted.',
  })
  decided!: number;

  @Field(() => Float, {
    nullable: true,
    description: '`wins / decided`, from 0 to 1. Null if no outcome is known.',
  })
  winRate!: number | null;
}

@ObjectType({
  description:
    'The statistics of one game mode. Outcomes are those of the teams of the players whose battle logs are stored, with each team counted once.',
})
class ModeStats extends Outcomes {
  @Field(() => String, { description: 'The game mode.' })
  mode!: string;

  @Field(() => Float, {
    description:
      'The fraction of all counted matches that were played in this mode (for `MapStats`, on this map in this mode), from 0 to 1.',
  })
  pickRate!: number;

  @Field(() => Float, {
    nullable: true,
    description: 'The mean length in seconds of the matches that have a duration. Null if none has.',
  })
  meanDuration!: number | null;
}

@ObjectType({ description: 'The statistics of one map in one game mode, counted as in `ModeStats`.' })
class MapStats extends ModeStats {
  @Field(() => String, {
    nullable: true,
    description:
      "The map's name. Null for the row that pools the maps without a name, which are those that players made.",
  })
  map!: string | null;
}

@ObjectType({
  description:
    'The statistics of one brawler, over every participant of every match, and not only the players whose battle logs are stored.',
})
class BrawlerStats extends Outcomes {
  @Field(() => String, { description: "The brawler's name." })
  brawler!: string;

  @Field(() => SafeInt, {
    description:
      'How many times the brawler was picked. Several participants of one match may pick the same brawler.',
  })
  picks!: number;

  @Field(() => Float, { description: "The brawler's fraction of all picks, from 0 to 1." })
  pickRate!: number;
}

@ObjectType({ description: 'The statistics of two brawlers when team-mates played them together.' })
class BrawlerPairStats extends Outcomes {
  @Field(() => [String], { description: 'The names of the two brawlers, sorted.' })
  brawlers!: string[];

  @Field(() => SafeInt, { description: 'How many times two team-mates picked these two brawlers.' })
  picks!: number;

  @Field(() => Float, { description: "This pair's fraction of all pairs of team-mates, from 0 to 1." })
  pickRate!: number;
}

const withoutTotalCount = { isCounted: false };
export const ModeStatsConnection = connectionType('ModeStats', () => ModeStats, withoutTotalCount);
export const MapStatsConnection = connectionType('MapStats', () => MapStats, withoutTotalCount);
export const BrawlerStatsConnection = connectionType('BrawlerStats', () => BrawlerStats, withoutTotalCount);
export const BrawlerPairStatsConnection = connectionType(
  'BrawlerPairStats',
  () => BrawlerPairStats,
  withoutTotalCount,
);
