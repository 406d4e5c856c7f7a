import { Field, ID, InputType, ObjectType } from 'type-graphql';
import type { Condition, DateRange, PlayerFilter } from '../../entities/condition.js';
import { ConditionType, DateRangeInput } from '../common/filters.js';
import { ID_DESCRIPTION } from '../common/ids.js';
import { PlayerFilterType } from '../common/player-filter.js';
import { DateScalar } from '../common/scalars.js';

@ObjectType('Cohort', {
  description:
    'A saved player filter, with an optional range of start days. Its players are selected again each time it is used.',
})
export class CohortType {
  @Field(() => ID, { description: ID_DESCRIPTION })
  id!: string;

  @Field(() => String, { description: "The cohort's name, which `PlayerFilter.cohort` takes." })
  name!: string;

  @Field(() => DateScalar, {
    nullable: true,
    description: "The earliest start day of the cohort's players, inclusive. Null for no lower limit.",
  })
  startedFrom!: string | null;

  @Field(() => DateScalar, {
    nullable: true,
    description: "The latest start day of the cohort's players, inclusive. Null for no upper limit.",
  })
  startedTo!: string | null;

  @Field(() => [ConditionType], {
    description: 'The conditions that a player must all meet to be in the cohort.',
  })
  conditions!: Condition[];

  @Field(() => PlayerFilterType, {
    name: 'where',
    nullable: true,
    description: 'A filter that a player must also match to be in the cohort. Null for none.',
  })
  filter!: PlayerFilter | null;
}

@InputType({ description: 'The definition of a cohort.' })
export class SaveCohortInput {
  @Field(() => String, {
    description: "The cohort's name, of 1 to 200 characters. It is unique within the game.",
  })
  name!: string;

  @Field(() => DateRangeInput, {
    nullable: true,
    description:
      'Only players whose start (install or first activity, whichever is earlier) is on these days. If left out, any start matches.',
  })
  started?: DateRange | null;

  @Field(() => [ConditionType], {
    nullable: true,
    description: 'Only players who meet all of these conditions. If left out, there are no conditions.',
  })
  conditions?: Condition[] | null;

  @Field(() => PlayerFilterType, {
    nullable: true,
    description:
      'Only players who also match this filter. It is applied afresh each time, so a behaviour with `lastDays` moves with the last day. If left out, there is none.',
  })
  where?: PlayerFilter | null;
}
