import { Field, Float, Int, ObjectType } from 'type-graphql';
import { ReportType, SeriesType } from '../common/series.js';

@ObjectType({ description: 'The results of one step of a funnel.' })
class FunnelStep {
  @Field(() => String, {
    description:
      "The name of the step's event. In `ANY` order it is only the event that was listed at this position.",
  })
  event!: string;

  @Field(() => Int, {
    description:
      'How many players reached this step. In `ANY` order, how many took at least this many of the steps.',
  })
  players!: number;

  @Field(() => Int, {
    description:
      'How many of the players who got this far and no further can still go on: they have an attempt at this step whose window is open now, and that no event has ended. The others dropped off. It is 0 for the last step.',
  })
  pending!: number;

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
