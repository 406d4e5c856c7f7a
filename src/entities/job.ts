import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import type { Properties } from './json.js';

export type JobName =
  | 'refresh'
  | 'rebuild'
  | 'roll-up'
  | 'erase'
  | 'expire'
  | 'poll'
  | 'export'
  | 'train-segments'
  | 'train-predictor'
  | 'train-propensity'
  | 'score-propensity'
  | 'score-partition'
  | 'judge-scores'
  | 'import-model';

export const JOB_STATUSES = ['QUEUED', 'RUNNING', 'SUCCEEDED', 'FAILED', 'CANCELLED'] as const;
export type JobStatus = (typeof JOB_STATUSES)[number];

/** One run of background work. The table is both the queue and the history. */
@Entity('jobs')
export class Job {
  @PrimaryGeneratedColumn('uuid')
  id!: string;

  /** The order of arrival. */
  @Column('bigint')
  position!: number;

  @Column('integer')
  gameId!: number;

  /** Set for a part of another job, which any process may take while that one waits. */
  @Column('uuid', { nullable: true })
  parentId!: string | null;

  @Column('text')
  name!: JobName;

  @Column('jsonb')
  parameters!: object;

  @Column('text')
  status!: JobStatus;

  /** How often the job has been claimed. A runner that lost its claim can tell by this number. */
  @Column('integer')
  attempts!: number;

  @Column('double precision', { nullable: true })
  progress!: number | null;

  @Column('jsonb', { nullable: true })
  result!: Properties | null;

  @Column('text', { nullable: true })
  error!: string | null;

  @Column('timestamptz')
  createdAt!: Date;

  @Column('timestamptz', { nullable: true })
  startedAt!: Date | null;

  @Column('timestamptz', { nullable: true })
  heartbeatAt!: Date | null;

  @Column('timestamptz', { nullable: true })
  finishedAt!: Date | null;
}
