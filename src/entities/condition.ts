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

/** A range of days, written as `2026-01-31`, in the game's time zone. Both ends are included, and either may be open. */
export interface DateRange {
  from?: string | null;
  to?: string | null;
}

/** Selects the players who match every part that is given. */
export interface PlayerFilter {
  conditions?: Condition[] | null;
  /** The name of a saved cohort. */
  cohort?: string | null;
  /** The key of a segment, such as `s3`, in the champion (the served version) of `segmentation`. */
  segment?: string | null;
  /** The name of the segmentation model that `segment` belongs to. */
  segmentation?: string | null;
}

/** Selects the events and battles that match every list that is given. An empty list is ignored. */
export interface ActivityFilter {
  events?: string[] | null;
  modes?: string[] | null;
  formats?: BattleFormat[] | null;
}

/** How a report splits players into series. */
export interface Breakdown {
  by: 'SEGMENT' | 'PROPERTY' | 'PREFERRED_MODE' | 'CLAN_MEMBERSHIP' | 'VARIANT';
  /** The name of the segmentation or property, or the key of the experiment, that `by` refers to. */
  name?: string | null;
}
