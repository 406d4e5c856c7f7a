import { Field, ID, InputType, ObjectType } from 'type-graphql';
import type { Condition, DateRange } from '../../entities/condition.js';
import { ConditionType, DateRangeInput } from '../common/filters.js';
import { ID_DESCRIPTION } from '../common/ids.js';
import { DateScalar } from '../common/scalars.js';

@ObjectType('Cohort', {
  description:
    'A saved player filter, with an optional range of start days. Its players are found at each use.',
})
export class CohortType {
  @Field(() => ID, { description: ID_DESCRIPTION })
  id!: string;

  @Field(() => String, { description: 'What `PlayerFilter.cohort` calls it.' })
  name!: string;

  @Field(() => DateScalar, { nullable: true, description: 'Its players started on this day or later.' })
  startedFrom!: string | null;

  @Field(() => DateScalar, { nullable: true, description: 'Its players started on this day or earlier.' })
  startedTo!: string | null;

  @Field(() => [ConditionType], { description: 'Its players meet all of these.' })
  conditions!: Condition[];
}

@InputType({ description: 'The definition of a cohort.' })
export class SaveCohortInput {
  @Field(() => String, { description: 'Unique within the game.' })
  name!: string;

  @Field(() => DateRangeInput, { nullable: true, description: 'Only players who started on these days.' })
  started?: DateRange | null;

  @Field(() => [ConditionType], { nullable: true, description: 'Only players who meet all of these.' })
  conditions?: Condition[] | null;
}
