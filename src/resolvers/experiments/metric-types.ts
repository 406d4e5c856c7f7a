import { Field, Float, InputType, Int, ObjectType } from 'type-graphql';

@ObjectType('EventTotal', {
  description: 'A total for each player: the count of an event, or the sum of one of its properties.',
})
@InputType('EventTotalInput', {
  description: 'A total for each player: the count of an event, or the sum of one of its properties.',
})
class EventTotalType {
  @Field(() => String, { description: "The event's name. A battle is an event named `battle`." })
  event!: string;

  @Field(() => String, {
    nullable: true,
    description:
      'The numeric event property to sum, with true as 1 and false as 0. If null or left out, the events are counted, which only a `ratio` allows.',
  })
  property?: string | null;
}

@ObjectType('EventRatio', {
  description: "One event total divided by another, after each is summed over a variant's players.",
})
@InputType('EventRatioInput', {
  description: "One event total divided by another, after each is summed over a variant's players.",
})
class EventRatioType {
  @Field(() => EventTotalType, {
    description: 'The total to divide, such as revenue in revenue per purchase.',
  })
  numerator!: EventTotalType;

  @Field(() => EventTotalType, {
    description: 'The total to divide by, such as the count of purchases in revenue per purchase.',
  })
  denominator!: EventTotalType;
}

@ObjectType('ExperimentMetric', {
  description:
    'A metric on which an experiment compares its variants. Exactly one of `property`, `convertedBy`, `retentionDay`, `count`, `sum` and `ratio` is set.',
})
@InputType('ExperimentMetricInput', {
  description:
    'A metric on which to compare variants. Give exactly one of `property`, `convertedBy`, `retentionDay`, `count`, `sum` and `ratio`.',
})
export class ExperimentMetricType {
  @Field(() => String, { description: "The metric's name in the results, unique within the experiment." })
  key!: string;

  @Field(() => String, {
    nullable: true,
    description:
      'A player property. The metric is the mean of its current value, with true as 1 and false as 0. Null for other kinds of metric.',
  })
  property?: string | null;

  @Field(() => String, {
    nullable: true,
    description:
      'An event name. The metric is the fraction of players who log that event after exposure. Null for other kinds of metric.',
  })
  convertedBy?: string | null;

  @Field(() => Int, {
    nullable: true,
    description:
      'A number of days. The metric is the fraction of players who are active exactly that many calendar days after the day of their exposure. Null for other kinds of metric.',
  })
  retentionDay?: number | null;

  @Field(() => String, {
    nullable: true,
    description:
      'An event name. The metric is the mean number of those events per player after exposure. Null for other kinds of metric.',
  })
  count?: string | null;

  @Field(() => EventTotalType, {
    nullable: true,
    description:
      "An event and one of its properties. The metric is the mean of each player's sum of that property after exposure. Null for other kinds of metric.",
  })
  sum?: EventTotalType | null;

  @Field(() => EventRatioType, {
    nullable: true,
    description:
      'Two event totals. The metric is their ratio, such as revenue per purchase, with a standard error by the delta method. Null for other kinds of metric.',
  })
  ratio?: EventRatioType | null;

  @Field(() => Int, {
    nullable: true,
    description:
      "For `convertedBy`, `count`, `sum` and `ratio`: only events within this many 24-hour days of a player's exposure count, and only players whose window has ended. If null or left out, all events since exposure count.",
  })
  windowDays?: number | null;

  @Field(() => Float, {
    nullable: true,
    description:
      "For `property`, `count`, `sum` and `ratio`: caps each player's value at this percentile, from 50 to 100, of the absolute non-zero values in all variants. If null or left out, values are not capped.",
  })
  capPercentile?: number | null;

  @Field(() => Int, {
    nullable: true,
    description:
      "For `convertedBy`, `retentionDay`, `count` and `sum`: reduces variance with CUPED, using each player's activity in this many days before exposure. If null or left out, CUPED is not used.",
  })
  cupedDays?: number | null;

  @Field(() => Boolean, {
    description:
      'Whether a lower value is the better one. It affects only the verdict, and the Bayesian chance to win and expected losses.',
  })
  lowerIsBetter = false;
}
