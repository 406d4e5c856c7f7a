import { ArgsType, Field, Float, ID, Int, ObjectType } from 'type-graphql';
import type { JobStatus } from '../../entities/job.js';
import type { Properties } from '../../entities/json.js';
import { enumType } from '../common/enums.js';
import { ID_DESCRIPTION } from '../common/ids.js';
import { connectionType, PageArgs } from '../common/paging.js';
import { DateTime, JsonScalar } from '../common/scalars.js';

const JobStatusEnum = enumType<JobStatus>('JobStatus', 'Where a job stands.', {
  QUEUED: 'Waiting for a runner.',
  RUNNING: 'Under way. If its process dies, another runs it again.',
  SUCCEEDED: 'Done, and its results are visible.',
  FAILED: 'Ended by an error, and changed nothing.',
  CANCELLED: 'Stopped on request, and changed nothing.',
});

@ObjectType('Job', { description: 'One run of background work.' })
export class JobType {
  @Field(() => ID, { description: ID_DESCRIPTION })
  id!: string;

  @Field(() => String, {
    description: 'The kind of work, such as `refresh`, `poll`, `export` or `train-segments`.',
  })
  name!: string;

  @Field(() => JobStatusEnum, { description: 'Where it stands.' })
  status!: JobStatus;

  @Field(() => Float, { nullable: true, description: 'The share done, from 0 to 1. Null until it starts.' })
  progress!: number | null;

  @Field(() => Int, { description: 'How often it has been started. More than 1 means that a runner died.' })
  attempts!: number;

  @Field(() => JsonScalar, {
    nullable: true,
    description: 'A short account of a success, such as how many players were refreshed.',
  })
  result!: Properties | null;

  @Field(() => String, { nullable: true, description: 'Why it failed.' })
  error!: string | null;

  @Field(() => DateTime, { description: 'When it was asked for.' })
  createdAt!: Date;

  @Field(() => DateTime, { nullable: true, description: 'When its latest attempt began.' })
  startedAt!: Date | null;

  @Field(() => DateTime, { nullable: true, description: 'When it ended.' })
  finishedAt!: Date | null;
}

export const JobConnection = connectionType('Job', () => JobType, { isCounted: false });

@ArgsType()
export class JobsArgs extends PageArgs {
  @Field(() => String, { nullable: true, description: 'Only this kind of work.' })
  name?: string | null;

  @Field(() => JobStatusEnum, { nullable: true, description: 'Only jobs that stand so.' })
  status?: JobStatus | null;
}
