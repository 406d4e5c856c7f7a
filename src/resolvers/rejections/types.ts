import { ArgsType, Field, ObjectType } from 'type-graphql';
import { connectionType, PageArgs } from '../common/paging.js';
import { DateTime, SafeInt } from '../common/scalars.js';

@ObjectType('Rejection', {
  description:
    'A row or message that could not be stored. It is kept so that it can be corrected and sent again.',
})
export class RejectionType {
  @Field(() => String, {
    description: 'Where the input came from: a file, `tracking`, `kafka:<topic>/<partition>` or a poll.',
  })
  source!: string;

  @Field(() => SafeInt, {
    nullable: true,
    description:
      "The line of the file on which the input begins, from 1, or a Kafka record's offset. Null for other sources, such as tracking and polls.",
  })
  line!: number | null;

  @Field(() => String, { description: 'Why the input was rejected.' })
  reason!: string;

  @Field(() => String, {
    description: 'The input itself, without the values of headers that hold credentials.',
  })
  content!: string;

  @Field(() => DateTime, { description: 'When the input was first rejected.' })
  rejectedAt!: Date;
}

export const RejectionConnection = connectionType('Rejection', () => RejectionType);

@ArgsType()
export class RejectionsArgs extends PageArgs {
  @Field(() => String, {
    nullable: true,
    description:
      'Only rejections whose `source` begins with this text, such as `kafka:`. If left out, all sources are listed.',
  })
  source?: string | null;

  @Field(() => DateTime, {
    nullable: true,
    description:
      'Only input that was first rejected at this time or later. If left out, there is no time limit.',
  })
  since?: Date | null;
}
