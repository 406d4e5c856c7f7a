import { ArgsType, Field, InputType, Int, ObjectType } from 'type-graphql';
import type { Condition, DateRange } from '../../entities/condition.js';
import type { Json } from '../../entities/json.js';
import type { PropertyType } from '../../reports/events/catalogue.js';
import type { EventStatsQuestion } from '../../reports/events/event-stats.js';
import { COMMON_VALUES, MAX_LISTED_PROPERTIES } from '../../store/events/catalogue.js';
import type { Measure } from '../../store/groups.js';
import { listOf } from '../common/cost.js';
import { enumType } from '../common/enums.js';
import { AudienceInput, ConditionType, DateRangeInput } from '../common/filters.js';
import { GROUP_ORDER, GroupOrder, MeasureInput, MEASURES } from '../common/groups.js';
import { connectionType, PageArgs } from '../common/paging.js';
import { DateScalar, JsonScalar, SafeInt } from '../common/scalars.js';

@InputType({ description: 'A question about events and battles. The defaults count them all.' })
export class EventStatsInput extends AudienceInput implements EventStatsQuestion {
  @Field(() => [String], {
    nullable: true,
    description: 'Only events of these names. A battle is named `battle`.',
  })
  events?: string[] | null;

  @Field(() => DateRangeInput, { nullable: true, description: 'Only events on these days.' })
  during?: DateRange | null;

  @Field(() => [ConditionType], { nullable: true, description: 'Only events that meet all of these.' })
  conditions?: Condition[] | null;

  @Field(() => [String], {
    description:
      "Up to 10 of the events' properties, `$event`, `$player`, `$segment`, `$day`, `$week` or `$month`. For a player's property, use `breakdown`.",
  })
  groupBy: string[] = [];

  @Field(() => [MeasureInput], MEASURES)
  measures: Measure[] = [{ aggregate: 'COUNT' }];

  @Field(() => GroupOrder, GROUP_ORDER)
  orderBy?: GroupOrder | null;
}

const PropertyTypeEnum = enumType<PropertyType>('PropertyType', "The type of a property's value.", {
  NUMBER: 'A number.',
  TEXT: 'Text.',
  BOOLEAN: 'True or false.',
  LIST: 'A JSON array.',
  OBJECT: 'A JSON object.',
});

@ObjectType({ description: 'A value, and how often it occurs.' })
export class ValueCount {
  @Field(() => JsonScalar, { description: 'The value.' })
  value!: Json;

  @Field(() => SafeInt, { description: 'How many have it.' })
  count!: number;
}

@ObjectType({ description: 'A property that events of one name have.' })
class CatalogueProperty {
  @Field(() => String, { description: 'The name to use in conditions, `groupBy` and measures.' })
  name!: string;

  @Field(() => SafeInt, { description: 'How many of the events have it.' })
  count!: number;

  @Field(() => [PropertyTypeEnum], { description: 'The types of its values, the commonest first.' })
  types!: PropertyType[];

  @Field(() => [ValueCount], { description: `Its ${COMMON_VALUES} commonest values.` })
  commonValues!: ValueCount[];

  @Field(() => Boolean, {
    description:
      "False if it has many values in a day, or long ones. `commonValues` then adds up only each day's commonest short ones.",
  })
  valuesAreExact!: boolean;
}

@ObjectType({ description: 'The events of one name.' })
class CatalogueEvent {
  @Field(() => String, { description: 'The name.' })
  name!: string;

  @Field(() => SafeInt, { description: 'How many there are.' })
  count!: number;

  @Field(() => DateScalar, { description: 'The day of the first.' })
  firstDay!: string;

  @Field(() => DateScalar, { description: 'The day of the last.' })
  lastDay!: string;

  @Field(() => Int, { description: 'How many properties they have, listed or not.' })
  propertyCount!: number;

  @Field(() => [CatalogueProperty], {
    complexity: listOf(10),
    description: `Their ${MAX_LISTED_PROPERTIES} commonest properties.`,
  })
  properties!: CatalogueProperty[];
}

export const CatalogueEventConnection = connectionType('CatalogueEvent', () => CatalogueEvent, {
  isCounted: false,
});

@ArgsType()
export class CatalogueArgs extends PageArgs {
  @Field(() => DateRangeInput, { nullable: true, description: 'Only what was logged on these days.' })
  during?: DateRange | null;
}
