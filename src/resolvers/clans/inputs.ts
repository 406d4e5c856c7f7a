import { ArgsType, Field, InputType } from 'type-graphql';
import type { Condition } from '../../entities/condition.js';
import type { ClanOrder } from '../../store/clans/lists.js';
import type { Measure } from '../../store/groups.js';
import { ConditionType } from '../common/filters.js';
import { GROUP_ORDER_OPTIONS, GroupOrder, MeasureInput, MEASURES_OPTIONS } from '../common/groups.js';
import { PageArgs } from '../common/paging.js';

const CONDITIONS_OPTIONS = {
  nullable: true,
  description: 'Only clans that meet all of these conditions. If left out, all clans are included.',
};

@InputType('ClanOrder', {
  description: 'Sorts clans by a field. Clans without a value come last, and ties are in order of tag.',
})
class ClanOrderInput implements ClanOrder {
  @Field(() => String, { description: 'The field of `Clan`, or the clan property, to sort by.' })
  field!: string;

  @Field(() => Boolean, { description: 'True puts the smallest value first, and false the largest.' })
  ascending = false;
}

@ArgsType()
export class ClansArgs extends PageArgs {
  @Field(() => [ConditionType], CONDITIONS_OPTIONS)
  where?: Condition[] | null;

  @Field(() => ClanOrderInput, {
    nullable: true,
    description: 'How to sort the clans. If left out, they are in order of tag.',
  })
  orderBy?: ClanOrder | null;
}

@ArgsType()
export class ClanRankingArgs extends PageArgs {
  @Field(() => String, {
    nullable: true,
    description:
      'Ranks only the clans with this location, such as `France`. If left out, all locations are ranked together.',
  })
  location?: string | null;

  @Field(() => String, {
    description:
      'The numeric field or property to rank by, highest first. Clans without a value are left out.',
  })
  by = 'points';

  @Field(() => [ConditionType], CONDITIONS_OPTIONS)
  where?: Condition[] | null;
}

@InputType({ description: 'Which clans to aggregate, and how to group them. The defaults count all clans.' })
export class ClanStatsInput {
  @Field(() => [ConditionType], CONDITIONS_OPTIONS)
  conditions?: Condition[] | null;

  @Field(() => [String], {
    description: 'Up to 10 fields of `Clan`, or clan properties, to group by. An empty list gives one group.',
  })
  groupBy: string[] = [];

  @Field(() => [MeasureInput], MEASURES_OPTIONS)
  measures: Measure[] = [{ aggregate: 'COUNT' }];

  @Field(() => GroupOrder, GROUP_ORDER_OPTIONS)
  orderBy?: GroupOrder | null;
}
