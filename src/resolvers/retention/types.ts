import { Field, Float, Int, ObjectType } from 'type-graphql';
import { DateScalar, DateTime, SafeInt } from '../common/scalars.js';
import { ReportType, SeriesType } from '../common/series.js';

/** A table has thousands of these objects, and their fields need none of type-graphql's wrapping. */
const simpleResolvers = true;

@ObjectType({ simpleResolvers, description: 'A range of plausible values.' })
export class Interval {
  @Field(() => Float, { description: 'Its lower end.' })
  low!: number;

  @Field(() => Float, { description: 'Its upper end.' })
  high!: number;
}

@ObjectType({ simpleResolvers })
abstract class RetainedShare {
  @Field(() => String, { description: 'For display: `D7`, `W2`, or `D8-14` for a bracket.' })
  label!: string;

  @Field(() => Int, { description: 'Players for whom this offset was over by `through`.' })
  eligible!: number;

  @Field(() => Int, { description: 'The eligible players who came back.' })
  retained!: number;

  @Field(() => Float, {
    nullable: true,
    description: '`retained / eligible`, from 0 to 1. Null, not 0, while nobody is eligible.',
  })
  rate!: number | null;

  @Field(() => Interval, { nullable: true, description: "Wilson's 95% interval for the rate." })
  interval!: Interval | null;
}

@ObjectType({ simpleResolvers, description: 'Retention at one offset.' })
class RetentionPoint extends RetainedShare {
  @Field(() => Int, { description: 'Units since the one in which the player started.' })
  offset!: number;

  @Field(() => SafeInt, {
    description:
      'Battles and events that the retained players logged from offset 0 through this one; only those of `returnedBy`, if given.',
  })
  actions!: number;
}

@ObjectType({ simpleResolvers, description: 'Retention anywhere in a range of offsets.' })
class RetentionBracket extends RetainedShare {
  @Field(() => Int, { description: 'The first offset.' })
  from!: number;

  @Field(() => Int, { description: 'The last offset, which decides who is eligible.' })
  to!: number;
}

@ObjectType({
  simpleResolvers,
  description: 'Retention at one offset over that at another, among the players eligible for both.',
})
class RetentionRatio {
  @Field(() => String, { description: 'For display, such as `D7/D3`.' })
  label!: string;

  @Field(() => Int, { description: "The numerator's offset." })
  offset!: number;

  @Field(() => Int, { description: "The divisor's offset." })
  baseOffset!: number;

  @Field(() => Int, { description: 'Players retained at `offset`.' })
  retained!: number;

  @Field(() => Int, { description: 'Players retained at `baseOffset`.' })
  baseRetained!: number;

  @Field(() => Float, { nullable: true, description: '`retained / baseRetained`. Null for a zero divisor.' })
  value!: number | null;
}

@ObjectType({ simpleResolvers, description: 'The retention of one group of players.' })
class RetentionCurve {
  @Field(() => Int, { description: 'Everyone in the group, eligible or not.' })
  size!: number;

  @Field(() => [RetentionPoint], { description: 'One for each of `offsets`, in that order.' })
  points!: RetentionPoint[];

  @Field(() => [RetentionBracket], { description: 'One for each of `brackets`, in that order.' })
  brackets!: RetentionBracket[];

  @Field(() => [RetentionRatio], { description: 'One for each of `ratios`, in that order.' })
  ratios!: RetentionRatio[];
}

@ObjectType({ simpleResolvers, description: 'The players who started in one period or range.' })
export class RetentionCohort {
  @Field(() => DateScalar, {
    description: 'Its first day; for an open range, the earliest start in the report.',
  })
  from!: string;

  @Field(() => DateScalar, {
    description: 'Its last day; for an open range, the latest start in the report.',
  })
  to!: string;

  @Field(() => RetentionCurve, { description: "Its players' retention." })
  curve!: RetentionCurve;
}

@ObjectType('RetentionSeries', { description: 'All players, or those with one value of the breakdown.' })
export class RetentionSeriesType extends SeriesType {
  @Field(() => RetentionCurve, {
    description: "All its cohorts' counts pooled, which is not the mean of their rates.",
  })
  overall!: RetentionCurve;
}

@ObjectType('RetentionReport', { description: 'The answer to a retention question.' })
export class RetentionReportType extends ReportType {
  @Field(() => DateScalar, {
    nullable: true,
    description: 'The last day that was counted as over. Null for a game without activity.',
  })
  through!: string | null;

  @Field(() => DateTime, {
    nullable: true,
    description: 'When the last refresh began. Later writes may be missing. An idle game is not refreshed.',
  })
  refreshedAt!: Date | null;

  @Field(() => [RetentionSeriesType], {
    description: 'One series, or one for each value of the breakdown: largest first, null last.',
  })
  series!: RetentionSeriesType[];
}
