import { Column, Entity, PrimaryColumn, PrimaryGeneratedColumn } from 'typeorm';

/** One scoring of a game's players by one version of a propensity model. Of each name, one set is served. */
@Entity('score_sets')
export class ScoreSet {
  @PrimaryGeneratedColumn('identity', { generatedIdentity: 'ALWAYS' })
  id!: number;

  @Column('integer')
  gameId!: number;

  @Column('integer')
  modelId!: number;

  /** The model's. */
  @Column('text')
  name!: string;

  /** The scores know the events before this. */
  @Column('timestamptz')
  asOf!: Date;

  @Column('timestamptz')
  horizonEndsAt!: Date;

  /** Null until every partition is in. */
  @Column('timestamptz', { nullable: true })
  publishedAt!: Date | null;

  @Column('boolean')
  isCurrent!: boolean;

  @Column('integer')
  players!: number;

  /** The probabilities at every thousandth of the players, from which a percentile is read. */
  @Column('real', { array: true })
  quantiles!: number[];

  /** When it was compared with what happened. */
  @Column('timestamptz', { nullable: true })
  judgedAt!: Date | null;

  @Column('jsonb', { nullable: true })
  outcome!: object | null;
}

@Entity('scores')
export class Score {
  @PrimaryColumn('integer')
  gameId!: number;

  @PrimaryColumn('integer')
  scoreSetId!: number;

  @Column('real')
  probability!: number;

  @PrimaryColumn('text')
  playerId!: string;
}
