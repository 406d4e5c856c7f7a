import { Field, ID, ObjectType } from 'type-graphql';
import { ID_DESCRIPTION } from '../common/ids.js';
import { DateTime, JsonScalar } from '../common/scalars.js';

/** The options of an argument that takes a cron expression. */
export const CRON = {
  description: "A cron expression of five fields, in the game's time zone: `0 4 * * 1` is 04:00 on Mondays.",
};

@ObjectType('Schedule', {
  description:
    'A job that is queued repeatedly. If no server was running at several of its times, it runs once for them all.',
})
export class ScheduleType {
  @Field(() => ID, { description: ID_DESCRIPTION })
  id!: string;

  @Field(() => String, { description: 'The kind of work, as in `Job.name`.' })
  job!: string;

  @Field(() => String, {
    description: 'The name of the model that the job trains, or the destination that it exports to.',
  })
  name!: string;

  @Field(() => String, {
    description: "When the job runs, as a cron expression of five fields in the game's time zone.",
  })
  cron!: string;

  @Field(() => JsonScalar, {
    description: 'The settings that each run of the job is given, as a JSON object.',
  })
  parameters!: object;

  @Field(() => DateTime, { description: 'When the job is next due.' })
  nextRunAt!: Date;
}
