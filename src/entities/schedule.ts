import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import type { JobName } from './job.js';

/** A job that is queued again and again. */
@Entity('schedules')
export class Schedule {
  @PrimaryGeneratedColumn('uuid')
  id!: string;

  @Column('integer')
  gameId!: number;

  @Column('text')
  job!: JobName;

  /** What tells it from the game's other schedules of that job, such as a model's name. */
  @Column('text')
  name!: string;

  /** In the game's time zone. */
  @Column('text')
  cron!: string;

  @Column('jsonb')
  parameters!: object;

  @Column('timestamptz')
  nextRunAt!: Date;
}
