import { Field, Float, InputType, Int, ObjectType } from 'type-graphql';
import type { Condition, DateRange, Funnel, FunnelExclusion, FunnelStep } from '../../entities/condition.js';
import { enumType } from './enums.js';
import { ConditionType, DateRangeInput } from './filters.js';

const FunnelOrderEnum = enumType<Funnel['order']>(
  'FunnelOrder',
  "The order in which a funnel's steps must be taken.",
  {
    SEQUENTIAL: 'In the given order, with any other events between them.',
    STRICT: "In the given order, with no other event of the player's between two steps.",
    ANY: 'In any order. Step N counts the players who took any N of the steps within the window.',
  },
);

@ObjectType('SavedFunnelStep', { description: 'A `FunnelStepInput` as it was saved.' })
@InputType('FunnelStepInput', { description: 'One step of a funnel. One event is never used for two steps.' })
export class FunnelStepInput implements FunnelStep {
  @Field(() => String, {
    description: 'The name of the event that completes the step. A battle is an event named `battle`.',
  })
  event!: string;

  @Field(() => [ConditionType], {
    nullable: true,
    description:
      'Conditions that the event must all meet. If null or left out, any event of that name completes the step.',
  })
  conditions?: Condition[] | null;
}

@ObjectType('SavedFunnelExclusion', { description: 'A `FunnelExclusion` as it was saved.' })
@InputType('FunnelExclusion', {
  description:
    'An event that ends an attempt if it comes after `afterStep` and before `beforeStep`. The steps already taken still count, and the player may begin another attempt.',
})
class FunnelExclusionInput implements FunnelExclusion {
  @Field(() => String, { description: "The event's name." })
  event!: string;

  @Field(() => [ConditionType], {
    nullable: true,
    description:
      'Conditions that the event must all meet. If null or left out, any event of that name ends the attempt.',
  })
  conditions?: Condition[] | null;

  @Field(() => Int, { description: 'The step after which the event is excluded, counting from 1.' })
  afterStep = 1;

  @Field(() => Int, {
    nullable: true,
    description: 'The step until which the event is excluded. Null or left out for the last step.',
  })
  beforeStep?: number | null;
}

/** The fields of a funnel, other than those that choose its players. */
@ObjectType()
@InputType()
export abstract class FunnelDefinition {
  @Field(() => [FunnelStepInput], {
    description:
      'The steps in order, from 1 to 20 of them. Events with the same timestamp may count in any order.',
  })
  steps!: FunnelStep[];

  @Field(() => FunnelOrderEnum, { description: 'The order in which the steps must be taken.' })
  order: Funnel['order'] = 'SEQUENTIAL';

  @Field(() => [FunnelExclusionInput], {
    nullable: true,
    description: 'Up to 10 events that end an attempt. Null or left out for none.',
  })
  exclusions?: FunnelExclusion[] | null;

  @Field(() => Float, {
    description:
      "The conversion window: the longest time allowed from an attempt's first step to any later one, in hours.",
  })
  withinHours = 168;

  @Field(() => DateRangeInput, {
    nullable: true,
    description:
      'The days on which an attempt may begin. It may end after them. If null or left out, it may begin on any day.',
  })
  during?: DateRange | null;

  @Field(() => [String], {
    nullable: true,
    description:
      "Up to 5 event fields to hold constant: each must be set, and have the same value, in all of an attempt's steps. If null or left out, none is held.",
  })
  holding?: string[] | null;
}
