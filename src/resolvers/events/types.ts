import { ArgsType, Field, ID, ObjectType } from 'type-graphql';
import type { Condition, DateRange } from '../../entities/condition.js';
import type { Properties } from '../../entities/json.js';
import { ConditionType, DateRangeInput } from '../common/filters.js';
import { connectionType, PageArgs } from '../common/paging.js';
import { DateTime, JsonScalar } from '../common/scalars.js';

@ObjectType('Event', {
  description: 'Something that a player did. A battle is also an event, named `battle`.',
})
export class EventType {
  @Field(() => ID, { description: "The source's own id for the event, or else one made from its content." })
  eventId!: string;

  @Field(() => String, { description: 'What happened, such as `purchase`.' })
  name!: string;

  @Field(() => DateTime, { description: 'When it happened, to the millisecond.' })
  occurredAt!: Date;

  @Field(() => JsonScalar, {
    description:
      'Its other fields. A battle has `mode`, `format`, `map`, `type`, `result`, `rank`, `won`, `duration`, ' +
      '`trophyChange`, `level`, `isStarPlayer` and `brawler`, where known.',
  })
  properties!: Properties;
}

export const EventConnection = connectionType('Event', () => EventType, { isCounted: false });

@ArgsType()
export class EventsArgs extends PageArgs {
  @Field(() => [ConditionType], { nullable: true, description: 'Only events that meet all of these.' })
  conditions?: Condition[] | null;

  @Field(() => DateRangeInput, { nullable: true, description: 'Only events on these days.' })
  during?: DateRange | null;
}
