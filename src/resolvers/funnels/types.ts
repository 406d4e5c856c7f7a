import { Field, Float, InputType, Int, ObjectType } from 'type-graphql';
import type { Condition, DateRange } from '../../entities/condition.js';
import type { FunnelQuestion } from '../../reports/events/funnel.js';
import { AudienceInput, ConditionType, DateRangeInput } from '../common/filters.js';
import { ReportType, SeriesType } from '../common/series.js';

@InputType({ description: 'One step of a funnel. One event is never used for two steps.' })
class FunnelStepInput {
  @Field(() => String, {
    description: 'The name of the event that completes the step. A battle is an event named `battle`.',
  })
  event!: string;

  @Field(() => [ConditionType], {
    nullable: true,
    description:
      'Conditions that the event must all meet. If left out, any event of that name completes the step.',
  })
  conditions?: Condition[] | null;
}

@InputType({
  description:
    'A funnel: steps to be taken in order, with any other events between them. Each event that matches the first step begins an attempt, and a player counts once, by the attempt that got furthest.',
})
export class FunnelInput extends AudienceInput implements FunnelQuestion {
  @Field(() => [FunnelStepInput], {
    description:
      'The steps in order, from 1 to 20 of them. Events with the same timestamp may count in any order.',
  })
  steps!: FunnelStepInput[];

  @Field(() => Float, {
    description:
      "The conversion window: the longest time allowed from an attempt's first step to any later one, in hours.",
  })
  withinHours = 168;

  @Field(() => DateRangeInput, {
    nullable: true,
    description:
      'The days on which an attempt may begin. It may end after them. If left out, it may begin on any day.',
  })
  during?: DateRange | null;

  @Field(() => [String], {
    nullable: true,
    description:
      "Up to 5 event fields to hold constant: each must be set, and have the same value, in all of an attempt's events. If left out, none is held.",
  })
  holding?: string[] | null;
}

@ObjectType({ description: 'The results of one step of a funnel.' })
class FunnelStep {
  @Field(() => String, { description: "The name of the step's event." })
  event!: string;

  @Field(() => Int, { description: 'How many players reached this step.' })
  players!: number;

  @Field(() => Float, {
    nullable: true,
    description:
      'The fraction of the players who took the first step that reached this step, from 0 to 1. Null if nobody took the first step.',
  })
  rate!: number | null;

  @Field(() => Float, {
    nullable: true,
    description:
      'The fraction of the players who reached the previous step that reached this step, from 0 to 1. Null if nobody reached the previous step. For the first step it equals `rate`.',
  })
  stepRate!: number | null;

  @Field(() => Float, {
    nullable: true,
    description:
      'The median time from the previous step to this one, in seconds. Null for the first step, and for a step that nobody reached.',
  })
  medianSeconds!: number | null;
}

@ObjectType({ description: 'The funnel of all players, or of one value of a breakdown.' })
class FunnelSeries extends SeriesType {
  @Field(() => [FunnelStep], {
    description: 'The results of each step, in the order of `FunnelInput.steps`.',
  })
  steps!: FunnelStep[];
}

@ObjectType('FunnelReport', { description: 'How far players get through the steps of a funnel.' })
export class FunnelReportType extends ReportType {
  @Field(() => [FunnelSeries], {
    description:
      'One series for all players, or one for each value of the breakdown, those with the most players at the first step first.',
  })
  series!: FunnelSeries[];
}
