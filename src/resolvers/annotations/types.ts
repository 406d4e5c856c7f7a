import { Field, ID, InputType, ObjectType } from 'type-graphql';
import type { AnnotationKind } from '../../entities/annotation.js';
import { enumType } from '../common/enums.js';
import { ID_DESCRIPTION } from '../common/ids.js';
import { DateScalar } from '../common/scalars.js';

const AnnotationKindEnum = enumType<AnnotationKind>('AnnotationKind', 'What an annotation marks.', {
  RELEASE: 'A new version of the game.',
  CAMPAIGN: 'A marketing campaign, a sale or a live event.',
  OTHER: 'Anything else, such as an outage.',
});

@ObjectType()
@InputType()
abstract class AnnotationDefinitionType {
  @Field(() => DateScalar, { description: 'The day that is marked.' })
  day!: string;

  @Field(() => AnnotationKindEnum, { description: 'What sort of thing happened.' })
  kind!: AnnotationKind;

  @Field(() => String, { description: 'What happened, in up to 200 characters.' })
  text!: string;
}

@ObjectType('Annotation', { description: "A note on one of a game's days, for charts over time to show." })
export class AnnotationType extends AnnotationDefinitionType {
  @Field(() => ID, { description: ID_DESCRIPTION })
  id!: string;
}

@InputType({ description: 'An annotation to save.' })
export class SaveAnnotationInput extends AnnotationDefinitionType {
  @Field(() => ID, {
    nullable: true,
    description: 'The annotation to replace. If left out, a new one is made.',
  })
  id?: string | null;
}
