import type { BattleFormat } from './battle.js';
import type { Json } from './json.js';

export const OPERATORS = [
  'EQ',
  'NE',
  'LT',
  'LTE',
  'GT',
  'GTE',
  'IN',
  'CONTAINS',
  'ENDS_WITH',
  'IS_SET',
  'IS_NOT_SET',
] as const;
export type Operator = (typeof OPERATORS)[number];

/** One test in the filter language that players, events and clans share. */
export interface Condition {
  field: string;
  op: Operator;
  value?: Json;
}

/** Days as `2026-01-31` in the game's time zone. Both ends are included, and either may be open. */
export interface DateRange {
  from?: string | null;
  to?: string | null;
}

export interface PlayerFilter {
  conditions?: Condition[] | null;
  /** The name of a saved cohort. */
  cohort?: string | null;
  /** The key of a segment of the champion of `segmentation`. */
  segment?: string | null;
  segmentation?: string | null;
}

/** An activity must be in every list that is given. An empty list is as good as none. */
export interface ActivityFilter {
  events?: string[] | null;
  modes?: string[] | null;
  formats?: BattleFormat[] | null;
}

export interface Breakdown {
  by: 'SEGMENT' | 'PROPERTY' | 'PREFERRED_MODE' | 'CLAN_MEMBERSHIP' | 'VARIANT';
  /** The segmentation, the property or the experiment. */
  name?: string | null;
}
