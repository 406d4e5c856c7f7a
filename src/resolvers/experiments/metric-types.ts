import { Field, Float, InputType, Int, ObjectType } from 'type-graphql';

@ObjectType('EventTotal', { description: "Each player's total of an event." })
@InputType('EventTotalInput', { description: "Each player's total of an event." })
class EventTotalType {
  @Field(() => String, { description: 'The event. A battle is named `battle`.' })
  event!: string;

  @Field(() => String, {
    nullable: true,
    description: 'The number to sum. True is 1 and false 0. Without one, events are counted.',
  })
  property?: string | null;
}

@ObjectType('EventRatio', { description: "One total over another, each summed over a variant's players." })
@InputType('EventRatioInput', {
  description: "One total over another, each summed over a variant's players.",
})
class EventRatioType {
  @Field(() => EventTotalType, { description: 'Such as revenue.' })
  numerator!: EventTotalType;

  @Field(() => EventTotalType, { description: 'Such as purchases.' })
  denominator!: EventTotalType;
}

@ObjectType('ExperimentMetric', {
  description:
    'What an experiment compares. It has one of `property`, `convertedBy`, `retentionDay`, `count`, `sum` and `ratio`.',
})
@InputType('ExperimentMetricInput', {
  description:
    'What to compare. Give one of `property`, `convertedBy`, `retentionDay`, `count`, `sum` and `ratio`.',
})
export class ExperimentMetricType {
  @Field(() => String, { description: 'Its name in the results.' })
  key!: string;

  @Field(() => String, {
    nullable: true,
    description: 'The mean of a player property, as it is now. True is 1 and false 0.',
  })
  property?: string | null;

  @Field(() => String, { nullable: true, description: 'The share who log this event.' })
  convertedBy?: string | null;

  @Field(() => Int, {
    nullable: true,
    description: 'The share who are active this many calendar days after the day of their exposure.',
  })
  retentionDay?: number | null;

  @Field(() => String, { nullable: true, description: 'The mean number of this event.' })
  count?: string | null;

  @Field(() => EventTotalType, { nullable: true, description: "The mean of each player's sum." })
  sum?: EventTotalType | null;

  @Field(() => EventRatioType, { nullable: true, description: 'Its error comes from the delta method.' })
  ratio?: EventRatioType | null;

  @Field(() => Int, {
    nullable: true,
    description:
      'Only events within this many days of 24 hours from exposure, of players for whom they are over. By default, all since.',
  })
  windowDays?: number | null;

  @Field(() => Float, {
    nullable: true,
    description:
      'Such as 99: values are cut to that percentile, by size, of those that are not 0, over all variants.',
  })
  capPercentile?: number | null;

  @Field(() => Int, {
    nullable: true,
    description: 'Reduce the variance by what each player did in this many days before exposure.',
  })
  cupedDays?: number | null;

  @Field(() => Boolean, { description: 'For the chance to win and the expected loss.' })
  lowerIsBetter = false;
}
