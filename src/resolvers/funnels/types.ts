import { Field, Float, InputType, Int, ObjectType } from 'type-graphql';
import type { Condition, DateRange } from '../../entities/condition.js';
import type { FunnelQuestion } from '../../reports/events/funnel.js';
import { AudienceInput, ConditionType, DateRangeInput } from '../common/filters.js';
import { ReportType, SeriesType } from '../common/series.js';

@InputType({ description: 'One step of a funnel. One event is never used for two steps.' })
class FunnelStepInput {
  @Field(() => String, { description: "The event's name. A battle is named `battle`." })
  event!: string;

  @Field(() => [ConditionType], { nullable: true, description: 'Only an event that meets all of these.' })
  conditions?: Condition[] | null;
}

@InputType({
  description:
    'Steps to be taken in order, with anything between them. A player counts once, by the attempt that got furthest.',
})
export class FunnelInput extends AudienceInput implements FunnelQuestion {
  @Field(() => [FunnelStepInput], {
    description: 'Up to 20 steps. Events of one instant may be in any order.',
  })
  steps!: FunnelStepInput[];

  @Field(() => Float, { description: 'The longest time from the first step to any other.' })
  withinHours = 168;

  @Field(() => DateRangeInput, {
    nullable: true,
    description: 'The days on which an attempt may begin. It may end after them.',
  })
  during?: DateRange | null;

  @Field(() => [String], {
    nullable: true,
    description: "Up to 5 fields that must be set, and the same, in all of an attempt's events.",
  })
  holding?: string[] | null;
}

@ObjectType({ description: 'The players who reached one step.' })
class FunnelStep {
  @Field(() => String, { description: "The step's event." })
  event!: string;

  @Field(() => Int, { description: 'How many reached it.' })
  players!: number;

  @Field(() => Float, {
    nullable: true,
    description: 'Their share of those who took the first step; null if nobody did.',
  })
  rate!: number | null;

  @Field(() => Float, { nullable: true, description: 'Their share of those who reached the step before.' })
  stepRate!: number | null;

  @Field(() => Float, { nullable: true, description: 'The median time that they took from the step before.' })
  medianSeconds!: number | null;
}

@ObjectType({ description: 'The funnel of all players, or of one value of a breakdown.' })
class FunnelSeries extends SeriesType {
  @Field(() => [FunnelStep], { description: 'Follows the steps that were asked for.' })
  steps!: FunnelStep[];
}

@ObjectType('FunnelReport', { description: 'How far players get through some steps.' })
export class FunnelReportType extends ReportType {
  @Field(() => [FunnelSeries], {
    description: 'One series, or one for each value of the breakdown, the largest first.',
  })
  series!: FunnelSeries[];
}
