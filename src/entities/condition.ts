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
  'HAS_ITEM',
  'VERSION_GTE',
  'VERSION_LT',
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
  /** The days on which a player may have started (installed or first been active). */
  started?: DateRange | null;
  did?: Behaviour[] | null;
  funnel?: FunnelProgress | null;
  /** A player must match at least one of these. An empty list is ignored. */
  anyOf?: PlayerFilter[] | null;
  not?: PlayerFilter | null;
}

/**
 * Something that a player did. It holds if the number of their matching events, or the sum of `sumOf` over them, is within
 * the bounds. With neither bound it means "at least once".
 */
export interface Behaviour {
  /** The event's name. Null matches any event or battle. */
  event?: string | null;
  conditions?: Condition[] | null;
  /** The first and the last day that count, in calendar days since the player's start, which is day 0. */
  fromDay?: number | null;
  toDay?: number | null;
  during?: DateRange | null;
  /** Counts this many days that end on the game's last complete day, and everything after them. */
  lastDays?: number | null;
  sumOf?: string | null;
  atLeast?: number | null;
  atMost?: number | null;
}

export interface FunnelStep {
  event: string;
  conditions?: Condition[] | null;
}

/** An event that ends an attempt if it comes after `afterStep` and before `beforeStep`. Steps are numbered from 1. */
export interface FunnelExclusion extends FunnelStep {
  afterStep: number;
  /** Null stands for the last step. */
  beforeStep?: number | null;
}

/** Steps that a player should take within `withinHours` of the first. */
export interface Funnel {
  steps: FunnelStep[];
  withinHours: number;
  /** In a strict order no other event comes between two steps. */
  order: 'SEQUENTIAL' | 'STRICT' | 'ANY';
  exclusions?: FunnelExclusion[] | null;
  /** The days on which an attempt may begin. */
  during?: DateRange | null;
  /** Event properties that must have the same value in every step. */
  holding?: string[] | null;
  where?: PlayerFilter | null;
}

/** The players whom a funnel counts at `step`, from 1. */
export interface FunnelProgress {
  of: Funnel;
  step: number;
  /** Keeps only those who got no further. */
  droppedOff: boolean;
  /** If given, keeps only those who can, or who can't, still get further than they have. */
  pending?: boolean | null;
}

/** Selects the events and battles that match every list that is given. An empty list is ignored. */
export interface ActivityFilter {
  events?: string[] | null;
  exceptEvents?: string[] | null;
  conditions?: Condition[] | null;
  modes?: string[] | null;
  formats?: BattleFormat[] | null;
}

/** How a report splits players into series. */
export interface Breakdown {
  by: 'SEGMENT' | 'PROPERTY' | 'PREFERRED_MODE' | 'CLAN_MEMBERSHIP' | 'VARIANT' | 'BEHAVIOUR';
  /** The name of the segmentation or property, or the key of the experiment, that `by` refers to. */
  name?: string | null;
  behaviour?: Behaviour | null;
  /** Ascending edges that divide a numeric property into bands. */
  bands?: number[] | null;
}
