import { Field, InputType } from 'type-graphql';
import type { Behaviour } from '../../entities/condition.js';
import type { NamedBehaviour } from '../../jobs/models/feature-names.js';
import { BehaviourType } from '../common/behaviour.js';

@InputType('NamedBehaviour', {
  description:
    "A feature that is computed from a player's events. It is the behaviour's count or sum, or if the behaviour has bounds, whether it holds.",
})
export class NamedBehaviourType implements NamedBehaviour {
  @Field(() => String, {
    description: "The feature's name, of 1 to 100 characters. It can't begin with `$`.",
  })
  name!: string;

  @Field(() => BehaviourType, {
    description:
      "The events to count or sum. Without a `toDay`, it ends with the model's first days, if it has those.",
  })
  behaviour!: Behaviour;

  @Field(() => Boolean, {
    description: "Whether to divide the count or sum by the player's active days among the behaviour's days.",
  })
  perActiveDay: boolean = false;
}
