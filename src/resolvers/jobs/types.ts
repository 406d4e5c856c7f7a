import { ArgsType, Field, Float, ID, Int, ObjectType } from 'type-graphql';
import type { JobStatus } from '../../entities/job.js';
import type { Properties } from '../../entities/json.js';
import { enumType } from '../common/enums.js';
import { ID_DESCRIPTION } from '../common/ids.js';
import { connectionType, PageArgs } from '../common/paging.js';
import { DateTime, JsonScalar } from '../common/scalars.js';

const JobStatusEnum = enumType<JobStatus>('JobStatus', 'The state of a background job.', {
  QUEUED: 'The job is waiting for a server or a worker to run it.',
  RUNNING: 'The job is running. If its process dies, another process runs it again.',
  SUCCEEDED: 'The job has finished, and its results are visible.',
  FAILED: 'The job ended with an error, which is in `Job.error`. Its unfinished work was discarded.',
  CANCELLED: 'The job was stopped on request. Its unfinished work was discarded.',
});

@ObjectType('Job', { description: 'One run of background work.' })
export class JobType {
  @Field(() => ID, { description: ID_DESCRIPTION })
  id!: string;

  @Field(() => String, {
    description: 'The kind of work, such as `refresh`, `poll`, `export` or `train-segments`.',
  })
  name!: string;

  @Field(() => JobStatusEnum, {
    description: 'Whether the job is queued, is running or has ended, and how it ended.',
  })
  status!: JobStatus;

  @Field(() => Float, {
    nullable: true,
    description: 'The fraction of the work that is done, from 0 to 1. Null until the job starts.',
  })
  progress!: number | null;

  @Field(() => Int, {
    description:
      'How many times the job has been started. More than 1 means that an attempt was interrupted.',
  })
  attempts!: number;

  @Field(() => JsonScalar, {
    nullable: true,
    description:
      'A JSON summary of what the job did, such as how many players were refreshed. Null unless the job has succeeded.',
  })
  result!: Properties | null;

  @Field(() => String, { nullable: true, description: 'Why the job failed. Null unless it has failed.' })
  error!: string | null;

  @Field(() => DateTime, { description: 'When the job was requested.' })
  createdAt!: Date;

  @Field(() => DateTime, {
    nullable: true,
    description: "When the job's latest attempt began. Null if it has never started.",
  })
  startedAt!: Date | null;

  @Field(() => DateTime, {
    nullable: true,
    description: 'When the job succeeded, failed or was cancelled. Null while it is queued or running.',
  })
  finishedAt!: Date | null;
}

export const JobConnection = connectionType('Job', () => JobType, { isCounted: false });

@ArgsType()
export class JobsArgs extends PageArgs {
  @Field(() => String, {
    nullable: true,
    description: 'Only jobs with this `Job.name`, such as `refresh`. If left out, all kinds are listed.',
  })
  name?: string | null;

  @Field(() => JobStatusEnum, {
    nullable: true,
    description: 'Only jobs with this status. If left out, all are listed.',
  })
  status?: JobStatus | null;
}
