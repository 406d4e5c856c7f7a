import { Column, Entity, PrimaryColumn } from 'typeorm';
import type { PlayerFilter } from './condition.js';

/** Each player's count of an event, or with a property, their sum of it. */
export interface EventTotal {
  event: string;
  property?: string | null;
}

/** It has exactly one of the first six. */
export interface ExperimentMetric {
  property?: string | null;
  convertedBy?: string | null;
  retentionDay?: number | null;
  count?: string | null;
  sum?: EventTotal | null;
  ratio?: { numerator: EventTotal; denominator: EventTotal } | null;

  key: string;
  /** Days of 24 hours from a player's exposure. Without it, all that they did since. */
  windowDays?: number | null;
  capPercentile?: number | null;
  /** Days before their exposure, by which CUPED adjusts. */
  cupedDays?: number | null;
  lowerIsBetter?: boolean;
}

@Entity('experiments')
export class Experiment {
  @PrimaryColumn('integer')
  gameId!: number;

  @PrimaryColumn('text')
  key!: string;

  @Column('text', { nullable: true })
  description!: string | null;

  @Column('text')
  seed!: string;

  /** The first is the control. Their weights add up to 1. */
  @Column('jsonb')
  variants!: { key: string; weight: number }[];

  @Column('double precision')
  coverage!: number;

  @Column('jsonb', { nullable: true })
  audience!: PlayerFilter | null;

  /** For a test that was assigned elsewhere. */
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

/** The first time that a player saw a variant. It goes by key, so it may come before its experiment is created. */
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

  /** The key of their segment in each champion segmentation, when the exposure was first stored. */
  @Column('jsonb', { nullable: true })
  segments!: Record<string, string> | null;
}
