import { Column, Entity, PrimaryColumn, PrimaryGeneratedColumn } from 'typeorm';

/**
 * One scoring of a game's players by one version of a propensity model. The players' probabilities are its rows of
 * `Score`. For each model name, one set is served.
 */
@Entity('score_sets')
export class ScoreSet {
  @PrimaryGeneratedColumn('identity', { generatedIdentity: 'ALWAYS' })
  id!: number;

  @Column('integer')
  gameId!: number;

  @Column('integer')
  modelId!: number;

  /** The name of the model. */
  @Column('text')
  name!: string;

  /** The scores were computed from the events before this time. */
  @Column('timestamptz')
  asOf!: Date;

  /** The end of the period that the scores predict. */
  @Column('timestamptz')
  horizonEndsAt!: Date;

  /** When the set was first served. Null until every partition of the players has been scored. */
  @Column('timestamptz', { nullable: true })
  publishedAt!: Date | null;

  /** Whether this is the set that is served for its model name. */
  @Column('boolean')
  isCurrent!: boolean;

  @Column('integer')
  players!: number;

  /** The 1,000 quantiles of the probabilities, from 0.1% to 100%. A player's percentile is looked up in them. */
  @Column('real', { array: true })
  quantiles!: number[];

  /** When the scores were evaluated against what the players really did. Null until then. */
  @Column('timestamptz', { nullable: true })
  judgedAt!: Date | null;

  /** The result of that evaluation, a `ScoreQuality`. Null until then, or if no score could be evaluated. */
  @Column('jsonb', { nullable: true })
  outcome!: object | null;
}

/** The probability that a score set gave one player. */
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
