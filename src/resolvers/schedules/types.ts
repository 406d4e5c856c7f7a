import { Field, ID, ObjectType } from 'type-graphql';
import { ID_DESCRIPTION } from '../common/ids.js';
import { DateTime, JsonScalar } from '../common/scalars.js';

export const CRON = { description: "Five fields, in the game's time zone: `0 4 * * 1` is 04:00 on Mondays." };

@ObjectType('Schedule', {
  description: 'A job that is queued again and again. Times missed while no server ran make one run.',
})
export class ScheduleType {
  @Field(() => ID, { description: ID_DESCRIPTION })
  id!: string;

  @Field(() => String, { description: 'The kind of work, as in `Job.name`.' })
  job!: string;

  @Field(() => String, { description: 'The model that it trains, or where it exports to.' })
  name!: string;

  @Field(() => String, { description: "Its times, in the game's time zone." })
  cron!: string;

  @Field(() => JsonScalar, { description: 'What each run is given.' })
  parameters!: object;

  @Field(() => DateTime, { description: 'When it is next due.' })
  nextRunAt!: Date;
}
