import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import type { FeatureDefinition } from './feature.js';

export type ModelKind = 'SEGMENTATION' | 'PREDICTOR' | 'PROPENSITY';

/** One training run of any kind of model: a version in the registry. Each kind gives `metrics`, `fitted` and `details` their shape. */
@Entity('models')
export class Model {
  @PrimaryGeneratedColumn('identity', { generatedIdentity: 'ALWAYS' })
  id!: number;

  @Column('integer')
  gameId!: number;

  @Column('text')
  kind!: ModelKind;

  @Column('text')
  name!: string;

  @Column('integer')
  version!: number;

  /** Of each name, one version is the one that is served. */
  @Column('boolean')
  isChampion!: boolean;

  /** Null if it has never been champion, or was rolled back. A rollback goes to the latest. */
  @Column('timestamptz', { nullable: true })
  promotedAt!: Date | null;

  /** What was asked for, with the values that were searched. */
  @Column('jsonb')
  parameters!: object;

  @Column('jsonb')
  chosenParameters!: object;

  /** The ones that `fitted` takes, in its order. */
  @Column('jsonb')
  features!: FeatureDefinition[];

  /** Null for a model that was trained on another server. */
  @Column('integer', { nullable: true })
  featureSetId!: number | null;

  @Column('jsonb')
  metrics!: object;

  @Column('jsonb')
  fitted!: object;

  /** The bulk of a large model, as JSON. It is read only to predict or to export. */
  @Column('text', { nullable: true, select: false })
  weights?: string | null;

  /** What explains the model and isn't needed to apply it. */
  @Column('jsonb')
  details!: object;

  @Column('text', { array: true })
  warnings!: string[];

  /** The game's first start and last activity when it was trained. */
  @Column('date', { nullable: true })
  dataFrom!: string | null;

  @Column('date', { nullable: true })
  dataTo!: string | null;

  /** The version of the game's summaries up to which players have been given this model's output. */
  @Column('bigint')
  appliedVersion!: number;

  @Column('uuid', { nullable: true })
  jobId!: string | null;

  @Column('timestamptz')
  createdAt!: Date;
}
