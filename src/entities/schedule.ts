import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import type { JobName } from './job.js';

/** A recurring job, which is queued whenever its cron expression is due. */
@Entity('schedules')
export class Schedule {
  @PrimaryGeneratedColumn('uuid')
  id!: string;

  @Column('integer')
  gameId!: number;

  @Column('text')
  job!: JobName;

  /** Distinguishes the schedule from the game's other schedules of the same job. For example, a model's name. */
  @Column('text')
  name!: string;

  /** A cron expression, in the game's time zone. */
  @Column('text')
  cron!: string;

  @Column('jsonb')
  parameters!: object;

  @Column('timestamptz')
  nextRunAt!: Date;
}
