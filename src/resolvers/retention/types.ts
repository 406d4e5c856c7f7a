import { Field, Float, Int, ObjectType } from 'type-graphql';
import { DateScalar, DateTime, SafeInt } from '../common/scalars.js';
import { ReportType, SeriesType } from '../common/series.js';

/** Turns off type-graphql's per-field middleware, which these types don't need. A report has thousands of objects. */
const simpleResolvers = true;

@ObjectType({
  simpleResolvers,
  description: 'A confidence interval, or in a Bayesian analysis a credible interval.',
})
export class Interval {
  @Field(() => Float, { description: 'The lower bound, in the units of the estimate.' })
  low!: number;

  @Field(() => Float, { description: 'The upper bound, in the units of the estimate.' })
  high!: number;
}

/** The fields that a point and a bracket of a retention curve have in common. */
@ObjectType({ simpleResolvers })
abstract class RetentionRate {
  @Field(() => String, { description: 'A label for display, such as `D7`, `W2`, or `D8-14` for a bracket.' })
  label!: string;

  @Field(() => Int, {
    description:
      "How many players have had the time to be retained: their period at this offset, or at a bracket's last offset, was complete by `through`.",
  })
  eligible!: number;

  @Field(() => Int, { description: 'How many of the eligible players came back.' })
  retained!: number;

  @Field(() => Float, {
    nullable: true,
    description: '`retained / eligible`, from 0 to 1. Null, not 0, while nobody is eligible.',
  })
  rate!: number | null;

  @Field(() => Interval, {
    nullable: true,
    description: 'The 95% Wilson confidence interval of `rate`, from 0 to 1. Null while nobody is eligible.',
  })
  interval!: Interval | null;
}

@ObjectType({ simpleResolvers, description: 'Retention at one offset.' })
class RetentionPoint extends RetentionRate {
  @Field(() => Int, {
    description:
      'The number of days, weeks or months (see `RetentionInput.unit`) since the one in which a player started.',
  })
  offset!: number;

  @Field(() => SafeInt, {
    description:
      'How many battles and events the retained players logged from offset 0 through this offset. With `returnedBy`, only the matching ones count.',
  })
  actions!: number;
}

@ObjectType({ simpleResolvers, description: 'Retention anywhere in a range of offsets.' })
class RetentionBracket extends RetentionRate {
  @Field(() => Int, { description: "The bracket's first offset, inclusive." })
  from!: number;

  @Field(() => Int, {
    description: "The bracket's last offset, inclusive. A player is eligible once this offset is complete.",
  })
  to!: number;
}

@ObjectType({
  simpleResolvers,
  description:
    'Retention at one offset divided by retention at another, among the players who are eligible for both.',
})
class RetentionRatio {
  @Field(() => String, { description: 'A label for display, such as `D7/D3`.' })
  label!: string;

  @Field(() => Int, { description: "The numerator's offset." })
  offset!: number;

  @Field(() => Int, { description: "The denominator's offset." })
  baseOffset!: number;

  @Field(() => Int, {
    description: 'How many players were retained at `offset`, among those eligible for both offsets.',
  })
  retained!: number;

  @Field(() => Int, {
    description: 'How many players were retained at `baseOffset`, among those eligible for both offsets.',
  })
  baseRetained!: number;

  @Field(() => Float, {
    nullable: true,
    description: '`retained / baseRetained`, which can be above 1. Null if `baseRetained` is 0.',
  })
  value!: number | null;
}

@ObjectType({ simpleResolvers, description: 'The retention of one group of players.' })
class RetentionCurve {
  @Field(() => Int, { description: 'How many players are in the group, eligible or not.' })
  size!: number;

  @Field(() => [RetentionPoint], {
    description: "The retention at each of the input's `offsets`, in that order.",
  })
  points!: RetentionPoint[];

  @Field(() => [RetentionBracket], {
    description: "The retention in each of the input's `brackets`, in that order.",
  })
  brackets!: RetentionBracket[];

  @Field(() => [RetentionRatio], {
    description: "The result of each of the input's `ratios`, in that order.",
  })
  ratios!: RetentionRatio[];
}

@ObjectType({ simpleResolvers, description: 'The players who started in one period or range.' })
export class RetentionCohort {
  @Field(() => DateScalar, {
    description:
      "The first day of the cohort's period or range. For a range without a `from`, the earliest start in the report.",
  })
  from!: string;

  @Field(() => DateScalar, {
    description:
      "The last day of the cohort's period or range. For a range without a `to`, the latest start in the report.",
  })
  to!: string;

  @Field(() => RetentionCurve, { description: "The retention of the cohort's players." })
  curve!: RetentionCurve;
}

@ObjectType('RetentionSeries', {
  description: 'The retention of all players, or of those with one value of the breakdown.',
})
export class RetentionSeriesType extends SeriesType {
  @Field(() => RetentionCurve, {
    description:
      "The retention of all the series' cohorts together. Their counts are pooled, so a rate here is not the mean of their rates.",
  })
  overall!: RetentionCurve;
}

@ObjectType('RetentionReport', { description: 'Retention curves for each series and cohort.' })
export class RetentionReportType extends ReportType {
  @Field(() => DateScalar, {
    nullable: true,
    description:
      'The last day that counted as complete. Null if the game has no activity and the input gave no `through`.',
  })
  through!: string | null;

  @Field(() => DateTime, {
    nullable: true,
    description:
      'When the last refresh began. Later writes may be missing from the report. A game without new data is not refreshed. Null if the game has never been refreshed.',
  })
  refreshedAt!: Date | null;

  @Field(() => [RetentionSeriesType], {
    description:
      'One series for all players, or one for each value of the breakdown. Those with the most players come first, and the null key last.',
  })
  series!: RetentionSeriesType[];
}
