import { ArgsType, Field, InputType, Int, ObjectType } from 'type-graphql';
import type { Condition, DateRange } from '../../entities/condition.js';
import type { Json } from '../../entities/json.js';
import type { PropertyType } from '../../reports/events/catalogue.js';
import type { EventStatsQuestion } from '../../reports/events/event-stats.js';
import { COMMON_VALUES, MAX_LISTED_PROPERTIES } from '../../store/events/catalogue.js';
import type { Measure } from '../../store/groups.js';
import { listCost } from '../common/cost.js';
import { enumType } from '../common/enums.js';
import { ConditionType, DateRangeInput } from '../common/filters.js';
import { AudienceInput } from '../common/player-filter.js';
import { GROUP_ORDER_OPTIONS, GroupOrder, MeasureInput, MEASURES_OPTIONS } from '../common/groups.js';
import { connectionType, PageArgs } from '../common/paging.js';
import { DateScalar, JsonScalar, SafeInt } from '../common/scalars.js';

@InputType({
  description: 'Which events and battles to aggregate, and how to group them. The defaults count them all.',
})
export class EventStatsInput extends AudienceInput implements EventStatsQuestion {
  @Field(() => [String], {
    nullable: true,
    description:
      'Only events with these names. A battle is an event named `battle`. If left out, all events count.',
  })
  events?: string[] | null;

  @Field(() => DateRangeInput, {
    nullable: true,
    description: 'Only events on these days. If left out, all days count.',
  })
  during?: DateRange | null;

  @Field(() => [ConditionType], {
    nullable: true,
    description: 'Only events that meet all of these conditions. If left out, there are no conditions.',
  })
  conditions?: Condition[] | null;

  @Field(() => [String], {
    description:
      'Up to 10 fields to group by: event properties, `$event`, `$player`, `$segment`, `$day`, `$week` or `$month`. To group by a player property, use `breakdown`.',
  })
  groupBy: string[] = [];

  @Field(() => [MeasureInput], MEASURES_OPTIONS)
  measures: Measure[] = [{ aggregate: 'COUNT' }];

  @Field(() => GroupOrder, GROUP_ORDER_OPTIONS)
  orderBy?: GroupOrder | null;
}

const PropertyTypeEnum = enumType<PropertyType>('PropertyType', "The type of a property's value.", {
  NUMBER: 'A number.',
  TEXT: 'A string, even if it holds a number.',
  BOOLEAN: 'True or false.',
  LIST: 'A JSON array.',
  OBJECT: 'A JSON object.',
});

@ObjectType({ description: 'A value, and how often it occurs.' })
export class ValueCount {
  @Field(() => JsonScalar, { description: 'A value of the property or column.' })
  value!: Json;

  @Field(() => SafeInt, { description: 'How many events, players or clans have this value.' })
  count!: number;
}

@ObjectType({ description: 'A property that events of one name have.' })
class CatalogueProperty {
  @Field(() => String, { description: "The property's name, to use in conditions, `groupBy` and measures." })
  name!: string;

  @Field(() => SafeInt, { description: 'How many events of this name have the property.' })
  count!: number;

  @Field(() => [PropertyTypeEnum], {
    description: "The types of the property's values, the commonest first.",
  })
  types!: PropertyType[];

  @Field(() => [ValueCount], {
    description: `The property's ${COMMON_VALUES} commonest values, with their counts.`,
  })
  commonValues!: ValueCount[];

  @Field(() => Boolean, {
    description:
      "Whether `commonValues` is exact. False if the property has many distinct values in one day, or long values: the counts then add up only each day's commonest short values.",
  })
  valuesAreExact!: boolean;
}

@ObjectType({ description: 'A summary of the events of one name.' })
class CatalogueEvent {
  @Field(() => String, { description: 'The event name.' })
  name!: string;

  @Field(() => SafeInt, { description: 'How many events have this name, on the days asked for.' })
  count!: number;

  @Field(() => DateScalar, {
    description: 'The first day with an event of this name, among the days asked for.',
  })
  firstDay!: string;

  @Field(() => DateScalar, {
    description: 'The last day with an event of this name, among the days asked for.',
  })
  lastDay!: string;

  @Field(() => Int, {
    description:
      'How many distinct properties these events have, including those that `properties` has no room for.',
  })
  propertyCount!: number;

  @Field(() => [CatalogueProperty], {
    complexity: listCost(10),
    description: `The commonest properties of these events, up to ${MAX_LISTED_PROPERTIES}.`,
  })
  properties!: CatalogueProperty[];
}

export const CatalogueEventConnection = connectionType('CatalogueEvent', () => CatalogueEvent, {
  isCounted: false,
});

@ArgsType()
export class CatalogueArgs extends PageArgs {
  @Field(() => DateRangeInput, {
    nullable: true,
    description: 'Only events on these days. If left out, all days count.',
  })
  during?: DateRange | null;
}
