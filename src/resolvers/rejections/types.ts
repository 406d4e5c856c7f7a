import { Field, ObjectType } from 'type-graphql';
import { connectionType } from '../common/paging.js';
import { DateTime, SafeInt } from '../common/scalars.js';

@ObjectType('Rejection', {
  description: 'Input that could not be used, kept so that it can be mended and sent again.',
})
export class RejectionType {
  @Field(() => String, { description: 'The file that it came from.' })
  source!: string;

  @Field(() => SafeInt, { nullable: true, description: 'The line on which it begins, from 1.' })
  line!: number | null;

  @Field(() => String, { description: 'What is wrong with it.' })
  reason!: string;

  @Field(() => String, { description: 'The input itself.' })
  content!: string;

  @Field(() => DateTime, { description: 'When it was first rejected.' })
  rejectedAt!: Date;
}

export const RejectionConnection = connectionType('Rejection', () => RejectionType);
