import { ArgsType, Field, InputType } from 'type-graphql';
import type { Condition } from '../../entities/condition.js';
import type { ClanOrder } from '../../store/clans/lists.js';
import type { Measure } from '../../store/groups.js';
import { ConditionType } from '../common/filters.js';
import { GROUP_ORDER, GroupOrder, MeasureInput, MEASURES } from '../common/groups.js';
import { PageArgs } from '../common/paging.js';

const CONDITIONS = { nullable: true, description: 'Only clans that meet all of these.' };

@InputType('ClanOrder', {
  description: 'Sorts clans by a field. Those without it come last, and equal ones go by tag.',
})
class ClanOrderInput implements ClanOrder {
  @Field(() => String, { description: 'A field of `Clan`, or a property.' })
  field!: string;

  @Field(() => Boolean, { description: 'The smallest first.' })
  ascending = false;
}

@ArgsType()
export class ClansArgs extends PageArgs {
  @Field(() => [ConditionType], CONDITIONS)
  where?: Condition[] | null;

  @Field(() => ClanOrderInput, { nullable: true, description: 'By default, in order of tag.' })
  orderBy?: ClanOrder | null;
}

@ArgsType()
export class ClanRankingArgs extends PageArgs {
  @Field(() => String, { nullable: true, description: 'Such as `France`. By default, everywhere.' })
  location?: string | null;

  @Field(() => String, { description: 'The number to rank by.' })
  by = 'points';

  @Field(() => [ConditionType], CONDITIONS)
  where?: Condition[] | null;
}

@InputType({ description: 'A question about clans. The defaults count them all.' })
export class ClanStatsInput {
  @Field(() => [ConditionType], CONDITIONS)
  conditions?: Condition[] | null;

  @Field(() => [String], { description: 'Up to 10 fields of `Clan`, or properties.' })
  groupBy: string[] = [];

  @Field(() => [MeasureInput], MEASURES)
  measures: Measure[] = [{ aggregate: 'COUNT' }];

  @Field(() => GroupOrder, GROUP_ORDER)
  orderBy?: GroupOrder | null;
}
