import { Field, Float, InputType, Int, ObjectType } from 'type-graphql';
import type { Breakdown, DateRange, PlayerFilter } from '../../entities/condition.js';
import type { Level, ProgressionQuestion } from '../../reports/levels/report.js';
import { BreakdownInput } from '../common/breakdown.js';
import { DateRangeInput } from '../common/filters.js';
import { PlayerFilterType, WHERE } from '../common/player-filter.js';
import { SafeInt } from '../common/scalars.js';
import { ReportType, SeriesType } from '../common/series.js';
import { Interval } from '../retention/types.js';
import { LevelSettingType } from './setting-types.js';

@InputType({
  description:
    'Which level events and players to report on. Events and properties that are left out come from `Game.levelSetting`, or else are found by their usual names.',
})
export class ProgressionInput extends LevelSettingType implements ProgressionQuestion {
  @Field(() => Int, { description: 'The lowest `$daysInactive` of a player who has left.' })
  inactiveDays = 7;

  @Field(() => DateRangeInput, {
    nullable: true,
    description:
      'The days whose events count. `medianAttempts` also looks at earlier days, and `leftHere` at later ones. If left out, all days count.',
  })
  during?: DateRange | null;

  @Field(() => PlayerFilterType, WHERE)
  where?: PlayerFilter | null;

  @Field(() => BreakdownInput, {
    nullable: true,
    description: 'Splits the players into series, up to 500. If left out, they are not split.',
  })
  breakdown?: Breakdown | null;

  @Field(() => String, {
    nullable: true,
    description:
      "A field of the level events, such as `app_version` or `$week`, with a series for each of its values. A player counts in each series in which they have an event. It can't be combined with `breakdown`.",
  })
  splitBy?: string | null;
}

@ObjectType('Level', { simpleResolvers: true, description: 'How players fared at one level.' })
class LevelType implements Level {
  @Field(() => String, {
    description: 'The level as text, in which 3, "3" and 3.0 are all `3`. Its tiers are joined by colons.',
  })
  level!: string;

  @Field(() => Int, { description: 'How many players have a start, completion or failure of this level.' })
  players!: number;

  @Field(() => Int, { description: 'How many players completed it at least once.' })
  completedBy!: number;

  @Field(() => SafeInt, { description: 'How many times it was started.' })
  starts!: number;

  @Field(() => SafeInt, { description: 'How many times it was completed, replays included.' })
  completions!: number;

  @Field(() => SafeInt, { description: 'How many times it was failed.' })
  failures!: number;

  @Field(() => SafeInt, { description: 'Completions plus failures.' })
  attempts!: number;

  @Field(() => Float, {
    nullable: true,
    description: 'Completions over completions and failures, from 0 to 1. Null if there are neither.',
  })
  winRate!: number | null;

  @Field(() => Interval, {
    nullable: true,
    description:
      "The 95% confidence interval of `winRate`, which allows for one player's attempts being alike. Null when `winRate` is.",
  })
  winRateInterval!: Interval | null;

  @Field(() => Float, {
    nullable: true,
    description:
      'The median of the failures before the first completion, plus one, among those who completed it. A player counts on the day and in the series of that completion, with all their earlier failures. Null if nobody first completed it there.',
  })
  medianAttempts!: number | null;

  @Field(() => Int, {
    description:
      'How many players have been inactive for `inactiveDays` or more, and have their latest level event of all in this level, series and range of days. Of events of one instant, that of the later level is the latest.',
  })
  leftHere!: number;

  @Field(() => Int, {
    description:
      'How many of `leftHere` had completed the level. At the last level, they ran out of content.',
  })
  leftAfterCompleting!: number;

  @Field(() => Float, { description: '`leftHere` as a fraction of `players`, from 0 to 1.' })
  leaveRate!: number;

  @Field(() => Boolean, {
    description:
      'Whether `leaveRate` is at least 1.5 times that of the levels before it and of those after it, by more than chance explains among this many levels. The first level is never a wall, and the last is judged by those who left without completing it.',
  })
  isWall!: boolean;
}

@ObjectType({ description: 'The levels of all players, or of one value of `breakdown` or `splitBy`.' })
class ProgressionSeries extends SeriesType {
  @Field(() => Int, { description: 'How many players have an event of any of these levels.' })
  players!: number;

  @Field(() => [LevelType], { description: 'The levels that were played, in natural order: 2 before 10.' })
  levels!: Level[];
}

@ObjectType('ProgressionReport', { description: 'How players fare at each level, and where they leave.' })
export class ProgressionReportType extends ReportType {
  @Field(() => LevelSettingType, { description: 'The events and properties that were read.' })
  events!: LevelSettingType;

  @Field(() => [ProgressionSeries], {
    description:
      "One series for all players, or one for each value. A breakdown's largest series is first, and those of `splitBy` are in natural order.",
  })
  series!: ProgressionSeries[];
}
