import { Field, Float, InputType, Int, ObjectType } from 'type-graphql';
import type { Json } from '../../entities/json.js';
import type { Aggregate, Measure } from '../../store/groups.js';
import { enumType } from './enums.js';
import { PageInfo } from './paging.js';
import { Decimal, JsonScalar } from './scalars.js';
import { ReportType } from './series.js';

const AggregateEnum = enumType<Aggregate>(
  'Aggregate',
  'How the rows of a group are reduced to one number. Text such as "1.5" counts as a number, true as 1 and false as 0. Other values are left out.',
  {
    COUNT: 'The number of rows. With a `field`, only the rows in which it is set count.',
    PLAYERS:
      'The exact number of distinct players. With a `field`, only the rows in which it is set count. Not available for clans.',
    SUM: 'The exact sum of `field`. Null if the group has no number in it.',
    MEAN: 'The mean of `field`. For a boolean, the fraction that is true, from 0 to 1.',
    MIN: 'The smallest value of `field`.',
    MAX: 'The largest value of `field`.',
    MEDIAN: 'The middle value of `field`, or the mean of the two middle values.',
  },
);

@InputType('Measure', { description: 'One aggregate to compute for each group.' })
export class MeasureInput implements Measure {
  @Field(() => AggregateEnum, { description: 'The aggregate function to apply.' })
  aggregate!: Aggregate;

  @Field(() => String, {
    nullable: true,
    description:
      'The property or field to aggregate. Only `COUNT` and `PLAYERS` may leave it out, and then count over all rows.',
  })
  field?: string | null;
}

/** The options of the `measures` and `orderBy` fields, which the inputs of `eventStats` and `clanStats` share. */
export const MEASURES_OPTIONS = {
  description: 'The aggregates to compute for each group, from 1 to 20 of them.',
};
export const GROUP_ORDER_OPTIONS = {
  nullable: true,
  description:
    'Sorts the groups by one measure. If left out, groups are in time order when grouped by a period, and otherwise in descending order of the first measure.',
};

@InputType({ description: 'Sorts groups by one of their measures.' })
export class GroupOrder {
  @Field(() => Int, { description: 'The index in `measures` of the measure to sort by, from 0.' })
  measure = 0;

  @Field(() => Boolean, { description: 'True puts the smallest value first, and false the largest.' })
  ascending = false;
}

@ObjectType({ description: 'The aggregates of the rows that have the same values in the `groupBy` fields.' })
class Group {
  @Field(() => [JsonScalar], {
    nullable: 'items',
    description:
      "The group's value of each `groupBy` field, in order, followed by the breakdown's value if there is a breakdown. An item is null where the field is not set.",
  })
  key!: Json[];

  @Field(() => [Float], {
    nullable: 'items',
    description:
      'The result of each of `measures`, in order. An item is null if the group has no number to aggregate, or the result is too large for a Float.',
  })
  values!: (number | null)[];

  @Field(() => [Decimal], {
    nullable: 'items',
    description:
      'The same results as `values`, as decimal strings that are not rounded to a Float. Use these for money. An item is null if the group has no number to aggregate.',
  })
  exactValues!: (string | null)[];
}

@ObjectType('GroupTable', {
  description:
    'One page of groups. By default they are in time order when grouped by a period, and otherwise in descending order of the first measure.',
})
export class GroupTableType extends ReportType {
  @Field(() => [Group], { description: "This page's groups." })
  groups!: Group[];

  @Field(() => PageInfo, { description: 'Whether there are more groups, and the cursor of the next page.' })
  pageInfo!: PageInfo;
}
