import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import type { Properties } from './json.js';

export const JOB_NAMES = [
  'refresh',
  'rebuild',
  'roll-up',
  'erase',
  'expire',
  'poll',
  'export',
  'import',
  'undo-import',
  'train-segments',
  'train-predictor',
  'train-propensity',
  'score-propensity',
  'score-partition',
  'judge-scores',
  'import-model',
] as const;
export type JobName = (typeof JOB_NAMES)[number];

/** The jobs that train a model or score players with one, which an analyst may start and cancel. */
export const TRAINING_JOBS: readonly JobName[] = [
  'train-segments',
  'train-predictor',
  'train-propensity',
  'score-propensity',
];

export const JOB_STATUSES = ['QUEUED', 'RUNNING', 'SUCCEEDED', 'FAILED', 'CANCELLED'] as const;
export type JobStatus = (typeof JOB_STATUSES)[number];

/** One run of background work. The table is both the queue and the history. */
@Entity('jobs')
export class Job {
  @PrimaryGeneratedColumn('uuid')
  id!: string;

  /** The job's position in the queue, which rises in order of arrival. */
  @Column('bigint')
  position!: number;

  @Column('integer')
  gameId!: number;

  /** For a subtask, the job that is waiting for it. Any process may run a subtask. Null for other jobs. */
  @Column('uuid', { nullable: true })
  parentId!: string | null;

  @Column('text')
  name!: JobName;

  @Column('jsonb')
  parameters!: object;

  @Column('text')
  status!: JobStatus;

  /** How often a runner has claimed the job. A runner that finds the number raised knows that it has lost its claim. */
  @Column('integer')
  attempts!: number;

  /** The fraction of the work that is done, from 0 to 1. Null until the job starts. */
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

  /** When the job's runner last reported that it was still working. */
  @Column('timestamptz', { nullable: true })
  heartbeatAt!: Date | null;

  @Column('timestamptz', { nullable: true })
  finishedAt!: Date | null;
}
