import { Column, Entity, PrimaryColumn, PrimaryGeneratedColumn } from 'typeorm';
import type { Behaviour } from './condition.js';
import type { ActivityKind } from './summaries.js';

export const FEATURE_KINDS = [
  'PROPERTY',
  'ACTIVE_DAYS',
  'BATTLES',
  'WIN_RATE',
  'MODE_SHARE',
  'FORMAT_SHARE',
  'CATEGORY',
  'SYNTHESISED',
  'TOTAL',
  'DAILY_RATE',
  'MEAN',
  'FLAG',
] as const;
export type FeatureKind = (typeof FEATURE_KINDS)[number];

/** A model's input: one value about a player or a clan, described well enough for any server to compute it. */
export interface FeatureDefinition {
  /** The name that queries use: a property's name, or a built-in one such as `$modeShare:heist`. */
  name: string;
  /** The name to display, such as `heist share`. */
  label: string;
  kind: FeatureKind;
  /** The property, mode or format that the feature is about. Null if its kind needs none. */
  argument: string | null;
  /** Only activity within this many days of the player's start counts. Null for all activity, and for a property. */
  firstDays: number | null;
  /** The events that a TOTAL, DAILY_RATE, MEAN or FLAG is computed from. Its `toDay` is `firstDays` less one. */
  behaviour?: Behaviour;
  /** How a synthesised feature is computed from raw events. */
  descriptor?: object;
}

/** Features, with what their SQL needs from the database. */
export interface ResolvedFeatures {
  /** Their behaviours have dates in place of `lastDays`. */
  definitions: FeatureDefinition[];
  /** The activity kinds by which summaries count events. Empty if no feature names an event. */
  kinds: Pick<ActivityKind, 'id' | 'event'>[];
  /** The game's last complete day, if any of the features changes with it. */
  lastDay?: string;
}

/** One version of the feature store: some definitions, whose values at one time are in `FeatureValues`. It never changes. */
@Entity('feature_sets')
export class FeatureSet {
  @PrimaryGeneratedColumn('identity', { generatedIdentity: 'ALWAYS' })
  id!: number;

  @Column('integer')
  gameId!: number;

  @Column('jsonb')
  definitions!: FeatureDefinition[];

  /** How many players have values in the set. */
  @Column('integer')
  players!: number;

  @Column('timestamptz')
  computedAt!: Date;
}

/** One player's values in a feature set. */
@Entity('feature_values')
export class FeatureValues {
  @PrimaryColumn('integer')
  gameId!: number;

  @PrimaryColumn('integer')
  featureSetId!: number;

  @PrimaryColumn('text')
  playerId!: string;

  /** The values, in the order of the set's `definitions`. A missing value is null. */
  @Column('double precision', { array: true })
  vector!: (number | null)[];
}
