import { ArgsType, Field, ID, ObjectType } from 'type-graphql';
import type { Condition, DateRange } from '../../entities/condition.js';
import type { Properties } from '../../entities/json.js';
import { BATTLE_PROPERTIES } from '../../store/battle-properties.js';
import { codeList } from '../common/code-list.js';
import { ConditionType, DateRangeInput } from '../common/filters.js';
import { connectionType, PageArgs } from '../common/paging.js';
import { DateTime, JsonScalar } from '../common/scalars.js';

@ObjectType('Event', {
  description: 'Something that a player did. A battle is also an event, named `battle`.',
})
export class EventType {
  @Field(() => ID, {
    description: 'The id that the source gave the event, or else one that was generated for it.',
  })
  eventId!: string;

  @Field(() => String, { description: "The event's name, such as `purchase`." })
  name!: string;

  @Field(() => DateTime, { description: 'When the event happened, to the millisecond.' })
  occurredAt!: Date;

  @Field(() => JsonScalar, {
    description: `The event's properties, as an object. A battle has ${codeList([...BATTLE_PROPERTIES.keys()])}, where known.`,
  })
  properties!: Properties;
}

export const EventConnection = connectionType('Event', () => EventType, { isCounted: false });

@ArgsType()
export class EventsArgs extends PageArgs {
  @Field(() => [ConditionType], {
    nullable: true,
    description: 'Only events that meet all of these conditions. If left out, there are no conditions.',
  })
  conditions?: Condition[] | null;

  @Field(() => DateRangeInput, {
    nullable: true,
    description: 'Only events on these days. If left out, all stored events are listed.',
  })
  during?: DateRange | null;
}
