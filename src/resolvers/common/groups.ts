import { Field, Float, InputType, Int, ObjectType } from 'type-graphql';
import type { Json } from '../../entities/json.js';
import type { Aggregate, Measure } from '../../store/groups.js';
import { enumType } from './enums.js';
import { PageInfo } from './paging.js';
import { Decimal, JsonScalar } from './scalars.js';
import { ReportType } from './series.js';

const AggregateEnum = enumType<Aggregate>(
  'Aggregate',
  'How a group becomes one number. Text such as "1.5" counts as a number, true as 1 and false as 0. Other values are left out.',
  {
    COUNT: 'The rows, or those in which `field` is set.',
    PLAYERS: 'The distinct players of those rows, counted exactly.',
    SUM: 'The exact sum; null if there is no number.',
    MEAN: 'The mean. Of true and false, the share that is true.',
    MIN: 'The least.',
    MAX: 'The greatest.',
    MEDIAN: 'The middle value, or the mean of the two middle ones.',
  },
);

@InputType('Measure', { description: 'One figure to compute for each group.' })
export class MeasureInput implements Measure {
  @Field(() => AggregateEnum, { description: 'What to compute.' })
  aggregate!: Aggregate;

  @Field(() => String, {
    nullable: true,
    description: 'What to compute it of. Only the two counts can do without.',
  })
  field?: string | null;
}

export const MEASURES = { description: 'Up to 20 figures for each group.' };
export const GROUP_ORDER = { nullable: true, description: 'Replaces the usual order.' };

@InputType({ description: 'Sorts groups by one of their measures.' })
export class GroupOrder {
  @Field(() => Int, { description: 'Its place in `measures`, from 0.' })
  measure = 0;

  @Field(() => Boolean, { description: 'The smallest first.' })
  ascending = false;
}

@ObjectType({ description: 'The rows that share a key.' })
class Group {
  @Field(() => [JsonScalar], {
    nullable: 'items',
    description: 'Follows `groupBy`, and then a breakdown. Null where a field is not set.',
  })
  key!: Json[];

  @Field(() => [Float], { nullable: 'items', description: 'Follows `measures`.' })
  values!: (number | null)[];

  @Field(() => [Decimal], {
    nullable: 'items',
    description: 'The same without rounding to a double, as money needs.',
  })
  exactValues!: (string | null)[];
}

@ObjectType('GroupTable', {
  description:
    'One page of groups: by default in time order when grouped by a period, and else with the largest first measure first.',
})
export class GroupTableType extends ReportType {
  @Field(() => [Group], { description: "This page's groups." })
  groups!: Group[];

  @Field(() => PageInfo, { description: 'Whether there are more, and how to get them.' })
  pageInfo!: PageInfo;
}
