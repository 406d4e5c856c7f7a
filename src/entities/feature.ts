import { Column, Entity, PrimaryColumn, PrimaryGeneratedColumn } from 'typeorm';

export const FEATURE_KINDS = [
  'PROPERTY',
  'ACTIVE_DAYS',
  'BATTLES',
  'WIN_RATE',
  'MODE_SHARE',
  'FORMAT_SHARE',
  'CATEGORY',
  'SYNTHESISED',
] as const;
export type FeatureKind = (typeof FEATURE_KINDS)[number];

/** One value about a player or a clan, described well enough for any server to compute it. */
export interface FeatureDefinition {
  /** What users call it in a query: a property's name, or the likes of `$modeShare:heist`. */
  name: string;
  /** For people: `heist share`. */
  label: string;
  kind: FeatureKind;
  /** The property, mode or format. */
  argument: string | null;
  /** Behaviour counts only this many days from the player's start. Null counts all, and is null for a property. */
  firstDays: number | null;
  /** How a synthesised feature is computed from raw events. */
  descriptor?: object;
}

/** One version of the feature store: some definitions, and their values at one time. It never changes. */
@Entity('feature_sets')
export class FeatureSet {
  @PrimaryGeneratedColumn('identity', { generatedIdentity: 'ALWAYS' })
  id!: number;

  @Column('integer')
  gameId!: number;

  @Column('jsonb')
  definitions!: FeatureDefinition[];

  @Column('integer')
  players!: number;

  @Column('timestamptz')
  computedAt!: Date;
}

@Entity('feature_values')
export class FeatureValues {
  @PrimaryColumn('integer')
  gameId!: number;

  @PrimaryColumn('integer')
  featureSetId!: number;

  @PrimaryColumn('text')
  playerId!: string;

  /** Follows the set's definitions. A missing value is null. */
  @Column('double precision', { array: true })
  vector!: (number | null)[];
}
