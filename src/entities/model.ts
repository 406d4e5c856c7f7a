import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import type { FeatureDefinition } from './feature.js';

export type ModelKind = 'SEGMENTATION' | 'PREDICTOR' | 'PROPENSITY';

/**
 * One version of a model in the registry, which is the result of one training run. The shapes of `metrics`, `fitted` and
 * `details` depend on `kind`: see the types `Segmentation`, `Predictor` and `Propensity`.
 */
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

  /** Whether this is the version that is served. One version of each model name is. */
  @Column('boolean')
  isChampion!: boolean;

  /**
   * When the version last became champion. Null if it never has, or was rolled back. A rollback goes to the version that
   * was promoted most recently.
   */
  @Column('timestamptz', { nullable: true })
  promotedAt!: Date | null;

  /** The training settings that were requested, including the values to search over. */
  @Column('jsonb')
  parameters!: object;

  /** The settings that the search chose. */
  @Column('jsonb')
  chosenParameters!: object;

  /** The features that the model takes, in the order that `fitted` expects them. */
  @Column('jsonb')
  features!: FeatureDefinition[];

  /** The feature set that was stored by the training run. Null for a model that was trained on another server. */
  @Column('integer', { nullable: true })
  featureSetId!: number | null;

  @Column('jsonb')
  metrics!: object;

  /** What is needed to apply the model, such as its centroids, apart from `weights`. */
  @Column('jsonb')
  fitted!: object;

  /** The bulk of a large model, as JSON. It is read only to predict or to export. */
  @Column('text', { nullable: true, select: false })
  weights?: string | null;

  /** Data that explains the model and isn't needed to apply it, such as the candidates that were tried. */
  @Column('jsonb')
  details!: object;

  @Column('text', { array: true })
  warnings!: string[];

  /** With `dataTo`, the range of the game's data at training: from its first player's start to its last activity. */
  @Column('date', { nullable: true })
  dataFrom!: string | null;

  @Column('date', { nullable: true })
  dataTo!: string | null;

  /** The `GameSummary.version` up to which changed players have been labelled with this model. */
  @Column('bigint')
  appliedVersion!: number;

  /** The game's last complete day when players were last labelled. Null unless a feature changes with that day. */
  @Column('date', { nullable: true })
  appliedDay!: string | null;

  /** The job that created this version. */
  @Column('uuid', { nullable: true })
  jobId!: string | null;

  @Column('timestamptz')
  createdAt!: Date;
}
