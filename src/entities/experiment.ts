import { Column, Entity, PrimaryColumn } from 'typeorm';
import type { PlayerFilter } from './condition.js';
import type { Json } from './json.js';

/** A total for each player: how often they logged `event` or, if `property` is set, their sum of that property. */
export interface EventTotal {
  event: string;
  property?: string | null;
}

/** A value that an experiment compares between variants. Exactly one of the first six fields is set, and defines it. */
export interface ExperimentMetric {
  /** A player property, whose mean is compared. */
  property?: string | null;
  /** An event name. The metric is the fraction of players who log it. */
  convertedBy?: string | null;
  /** The metric is the fraction of players who are active this many calendar days after the day of their exposure. */
  retentionDay?: number | null;
  /** An event name. The metric is how often each player logs it. */
  count?: string | null;
  sum?: EventTotal | null;
  ratio?: { numerator: EventTotal; denominator: EventTotal } | null;

  key: string;
  /** Only events within this many 24-hour days of a player's exposure count. Without it, all since the exposure do. */
  windowDays?: number | null;
  /** Values are capped at this percentile, such as 99, so that outliers don't dominate. */
  capPercentile?: number | null;
  /** Reduces variance with CUPED, using what each player did in this many days before their exposure. */
  cupedDays?: number | null;
  lowerIsBetter?: boolean;
}

/** An A/B test. It is a draft until `startedAt` is set, and then runs until `stoppedAt` is. */
@Entity('experiments')
export class Experiment {
  @PrimaryColumn('integer')
  gameId!: number;

  @PrimaryColumn('text')
  key!: string;

  @Column('text', { nullable: true })
  description!: string | null;

  /** Hashed with a player's id to choose their variant. */
  @Column('text')
  seed!: string;

  /** The variants, of which the first is the control. Their weights add up to 1. A value is never null. */
  @Column('jsonb')
  variants!: { key: string; weight: number; value?: Json }[];

  /** The fraction of the audience that takes part, from 0 to 1. */
  @Column('double precision')
  coverage!: number;

  /** The players who may take part. Null for everyone. */
  @Column('jsonb', { nullable: true })
  audience!: PlayerFilter | null;

  /** For a test that another system assigned, the player property that holds the variant. Otherwise null. */
  @Column('text', { nullable: true })
  variantProperty!: string | null;

  @Column('jsonb')
  metrics!: ExperimentMetric[];

  @Column('timestamptz')
  createdAt!: Date;

  @Column('timestamptz', { nullable: true })
  startedAt!: Date | null;

  @Column('timestamptz', { nullable: true })
  stoppedAt!: Date | null;
}

/**
 * The first time that a player saw a variant. It refers to the experiment by key, so it can be stored before the
 * experiment is created.
 */
@Entity('exposures')
export class Exposure {
  @PrimaryColumn('integer')
  gameId!: number;

  @PrimaryColumn('text')
  experiment!: string;

  @PrimaryColumn('text')
  playerId!: string;

  @PrimaryColumn('text')
  variant!: string;

  @Column('timestamptz')
  exposedAt!: Date;

  /** The player's segment key in each served segmentation, as of when the exposure was first stored. */
  @Column('jsonb', { nullable: true })
  segments!: Record<string, string> | null;

  /** The import that added the exposure. Null if it came another way, or before imports were recorded. */
  @Column('integer', { nullable: true, select: false })
  importId?: number | null;
}
