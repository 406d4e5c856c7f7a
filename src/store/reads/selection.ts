import type { Condition, DateRange } from '../../entities/condition.js';
import type { EventTotal, Experiment } from '../../entities/experiment.js';
import type { Segmented } from '../models/segments.js';
import type { PlayerKey, PlayerSet } from '../player-filter.js';

/* What a read is asked, as plain data. Either back end compiles it. */

/** Tests of one row, all of which must hold. */
export interface Filter {
  /** Event names. Null takes all. */
  events?: readonly string[] | null;
  /** The row's day is in any of these ranges. */
  days?: readonly DateRange[];
  /** The row's time is in this range, in milliseconds since 1970. */
  instants?: { from?: number; before?: number };
  conditions?: readonly Condition[] | null;
  /** A column that is not null, and is at least `atLeast` if that is given. */
  has?: { column: Column; atLeast?: number };
  anyOf?: readonly Filter[];
}

/** Events, among which each battle is one named `battle`. Its own columns are `time` and `series`. */
export interface EventSelection extends Filter {
  rows: 'events';
  players?: PlayerSet | null;
  /** Only these players. A scan then says whose events it is handing over. */
  playerIds?: readonly string[];
  /** What the column `series` is. */
  breakdown?: PlayerKey | null;
  /** The segmentation that the field `$segment` is of. */
  segmented?: Segmented | null;
  /** For a scan: only each player's events from their first that passes `entry` until `windowMs` after their last matter. It may skip others. */
  after?: { entry: Filter; windowMs: number };
}

/** Players or clans. Its own column is `key`, a player's id or a clan's tag. */
export interface SubjectSelection extends Filter {
  rows: 'players' | 'clans';
  players?: PlayerSet | null;
  /** About one row in so many: always the same ones, and unrelated to their order. */
  sample?: number;
}

/** A row for each property of each player or clan, with the columns `name` and `value`. */
export interface PropertySelection extends Filter {
  rows: 'properties';
  of: SubjectSelection;
  /** Null takes all. */
  names: readonly string[] | null;
}

/**
 * The matches in battle logs, with a row for each side that a log's owner was on, for each brawler picked, or for each
 * pair of brawlers in a team. `logs` chooses the battles by `mode`, `map`, `format` and `type`.
 */
export interface MatchSelection extends Filter {
  rows: 'sides' | 'picks' | 'pairs';
  logs: Filter;
}

/**
 * The players in an experiment, with the columns `variant`, `segment` and `startDay`. A row's time and day are those of
 * the player's first exposure, or of their start if the test was assigned elsewhere.
 */
export interface ParticipantSelection extends Filter {
  rows: 'participants';
  experiment: Experiment;
  players?: PlayerSet | null;
  /** The segmentation that `segment` is of. */
  segmentation: string | null;
}

export type Selection =
  EventSelection | SubjectSelection | PropertySelection | MatchSelection | ParticipantSelection;

/** A field by the name that users know it by, or one of a selection's own columns, which no user's name can clash with. */
export type Field = string | { own: string };

/** Something that is known of each row. */
export type Column = TextColumn | NumberColumn | { exact: Field };

export type TextColumn =
  | { text: Field }
  /** `true` or `false`, and null for any other value. */
  | { boolean: Field }
  /** What a single value looks like: `BOOLEAN_TEXT`, `BOOLEAN`, `NUMBER` or `TEXT`. Null for a list or an object. */
  | { form: Field };

export type NumberColumn =
  | { double: Field }
  /** A 53-bit hash of some fields' texts. It means nothing outside one `Reads`. */
  | { hash: readonly Field[] }
  /** The index of a field's text in a list, from 1, or 0. */
  | { index: Field; among: readonly string[] }
  /** Bit `n` is set if the row passes filter `n`. */
  | { passes: readonly Filter[] }
  | ParticipantColumn;

export type ParticipantColumn =
  /** A count or sum of events from so many times 24 hours after the row's time, until so many or for ever. */
  | { total: EventTotal; from: number; to: number | null }
  /** How many days the player was active on, among these offsets from the row's day. */
  | { activeDays: { from: number; to: number } };
