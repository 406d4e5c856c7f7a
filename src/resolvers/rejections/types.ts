import { ArgsType, Field, ObjectType } from 'type-graphql';
import { connectionType, PageArgs } from '../common/paging.js';
import { DateTime, SafeInt } from '../common/scalars.js';

@ObjectType('Rejection', {
  description: 'Input that could not be used, kept so that it can be mended and sent again.',
})
export class RejectionType {
  @Field(() => String, {
    description: 'Where it came from: a file, `tracking`, `kafka:<topic>/<partition>` or a poll.',
  })
  source!: string;

  @Field(() => SafeInt, {
    nullable: true,
    description: "The line on which it begins, from 1, or a Kafka record's offset.",
  })
  line!: number | null;

  @Field(() => String, { description: 'What is wrong with it.' })
  reason!: string;

  @Field(() => String, {
    description: 'The input itself, without the values of headers that hold credentials.',
  })
  content!: string;

  @Field(() => DateTime, { description: 'When it was first rejected.' })
  rejectedAt!: Date;
}

export const RejectionConnection = connectionType('Rejection', () => RejectionType);

@ArgsType()
export class RejectionsArgs extends PageArgs {
  @Field(() => String, {
    nullable: true,
    description: 'Only those whose source begins with this, such as `kafka:`.',
  })
  source?: string | null;

  @Field(() => DateTime, { nullable: true, description: 'Only those first rejected at this time or later.' })
  since?: Date | null;
}
