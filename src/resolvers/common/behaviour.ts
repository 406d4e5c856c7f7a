import { Field, Float, InputType, Int, ObjectType } from 'type-graphql';
import type { Behaviour, Condition, DateRange } from '../../entities/condition.js';
import { ConditionType, DateRangeInput } from './filters.js';

@ObjectType('SavedBehaviour', { description: 'A `Behaviour` as it was saved.' })
@InputType('Behaviour', {
  description:
    'Something that a player did. It holds if the number of their matching events, or the sum of `sumOf` over them, is within the bounds. With neither bound it means "at least once", and `atMost: 0` means "never". An event must be within all of the limits on days.',
})
export class BehaviourType implements Behaviour {
  @Field(() => String, {
    nullable: true,
    description: "The event's name. A battle is an event named `battle`. Null or left out for any event.",
  })
  event?: string | null;

  @Field(() => [ConditionType], {
    nullable: true,
    description: 'Conditions that an event must all meet. Null or left out for none.',
  })
  conditions?: Condition[] | null;

  @Field(() => Int, {
    nullable: true,
    description:
      "The first day that counts, in calendar days since the player's start, which is day 0. Null or left out for no limit.",
  })
  fromDay?: number | null;

  @Field(() => Int, {
    nullable: true,
    description:
      "The last day that counts, in calendar days since the player's start. Null or left out for no limit.",
  })
  toDay?: number | null;

  @Field(() => DateRangeInput, {
    nullable: true,
    description: 'The dates that count. Null or left out for no limit.',
  })
  during?: DateRange | null;

  @Field(() => Int, {
    nullable: true,
    description:
      "Counts this many days that end on the game's last complete day (a report's default `through`), and everything after them. Null or left out for no limit.",
  })
  lastDays?: number | null;

  @Field(() => String, {
    nullable: true,
    description:
      'A numeric property to sum, in which true counts as 1. A player with no value has a sum of 0. Null or left out to count events.',
  })
  sumOf?: string | null;

  @Field(() => Float, {
    nullable: true,
    description: 'The lowest count or sum that holds. Null or left out for no lower bound.',
  })
  atLeast?: number | null;

  @Field(() => Float, {
    nullable: true,
    description: 'The highest count or sum that holds. Null or left out for no upper bound.',
  })
  atMost?: number | null;
}
