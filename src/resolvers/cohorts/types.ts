import { Field, ID, InputType, ObjectType } from 'type-graphql';
import type { Condition, DateRange, Operator } from '../../entities/condition.js';
import type { Json } from '../../entities/json.js';
import { ConditionInput, DateRangeInput, OperatorEnum } from '../common/filters.js';
import { ID_DESCRIPTION } from '../common/ids.js';
import { DateScalar, JsonScalar } from '../common/scalars.js';

@ObjectType({ description: 'A `Condition` as it was saved.' })
class SavedCondition {
  @Field(() => String, { description: 'The property or built-in field.' })
  field!: string;

  @Field(() => OperatorEnum, { description: 'The comparison.' })
  op!: Operator;

  @Field(() => JsonScalar, { nullable: true, description: 'What the field is compared with.' })
  value?: Json;
}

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

  @Field(() => [SavedCondition], { description: 'Its players meet all of these.' })
  conditions!: Condition[];
}

@InputType({ description: 'The definition of a cohort.' })
export class SaveCohortInput {
  @Field(() => String, { description: 'Unique within the game.' })
  name!: string;

  @Field(() => DateRangeInput, { nullable: true, description: 'Only players who started on these days.' })
  started?: DateRange | null;

  @Field(() => [ConditionInput], { nullable: true, description: 'Only players who meet all of these.' })
  conditions?: Condition[] | null;
}
