import type { Condition, DateRange } from '../../entities/condition.js';
import type { EventTotal, Experiment } from '../../entities/experiment.js';
import type { ResolvedFeatures } from '../../entities/feature.js';
import type { SegmentationWithSegments } from '../models/segments.js';
import type { FieldLookups, PlayerKey, PlayerSet } from '../player-sets/resolved.js';

/*
 * The inputs of `aggregate` and `scan`, as plain data: which rows to read (a `Selection`) and which values to take from
 * them (`Column`s). They are compiled to SQL for either Postgres or the columnar copy (DuckDB).
 */

/** Tests of a row. A row passes the filter if it passes every test that is given. */
export interface Filter {
  /** The row's event name is one of these. Null allows any name. */
  events?: readonly string[] | null;
  /** The row's event name is none of these. */
  exceptEvents?: readonly string[] | null;
  /** The row's day is in any of these ranges. */
  days?: readonly DateRange[];
  /** The row's time is in this range, in milliseconds since 1970. */
  instants?: { from?: number; before?: number };
  conditions?: readonly Condition[] | null;
  /** The row has a value in `column`, and that value is at least `atLeast` if that is given. */
  has?: { column: Column; atLeast?: number };
  /** The row passes at least one of these filters. */
  anyOf?: readonly Filter[];
}

/**
 * Selects events. Each battle counts as an event named `battle`. The own columns (see `Field`) are `time`, `day` (since
 * 1970), `series`, `isMarked`, and `ordinal`, which is the player's index in the player cache.
 */
export interface EventSelection extends Filter {
  rows: 'events';
  players?: PlayerSet | null;
  /** Limits the rows to these players' events. */
  playerIds?: readonly string[] | undefined;
  /** Has a scan report each player's id, as it also does with `playerIds`. */
  needsIds?: boolean;
  /** The attribute of the event's player that fills the `series` column. */
  breakdown?: PlayerKey | null;
  /** The players whose events have 1 in the `isMarked` column. It is NULL in the other events. */
  marked?: PlayerSet;
  /** The segmentation whose segment keys fill the `$segment` field. */
  segmented?: SegmentationWithSegments | null;
  /**
   * A hint for `scan`. The caller needs a player's events only from their first event that passes `entry` until
   * `windowMs` after their last such event. The scan may or may not skip the other events.
   */
  after?: { entry: Filter; windowMs: number };
  /**
   * Keeps each player's events `from`, or `until`, the instant of their first event that passes `anchor`. A player without
   * such an event is left out.
   */
  around?: { anchor: Filter; keep: 'from' | 'until' };
}

/**
 * Selects players or clans. The own column (see `Field`) `key` is the player's id or the clan's tag. Players also have
 * `series` and `ordinal`, as their events do.
 */
export interface SubjectSelection extends Filter {
  rows: 'players' | 'clans';
  players?: PlayerSet | null;
  /** Limits the rows to these players, so that only their events are read for a behaviour. */
  playerIds?: readonly string[] | undefined;
  breakdown?: PlayerKey | null;
  /** What the players' built-in fields depend on, for the selection's own conditions and columns. */
  lookups?: FieldLookups;
  /** Keeps the rows whose `key` sorts after this one. */
  afterKey?: string | undefined;
  /** Features of players to read as fields of the same names. Only Postgres can compute them. */
  features?: ResolvedFeatures;
  /** Keeps about one row in this many. Rows are chosen by a hash of their key, so always the same ones, whatever their order. */
  sample?: number;
}

/** Selects a row for each property of each player or clan, with the own columns `name` and `value`. */
export interface PropertySelection extends Filter {
  rows: 'properties';
  of: SubjectSelection;
  /** The names of the properties to select. Null selects all. */
  names: readonly string[] | null;
}

/**
 * Selects from the matches in battle logs. `sides` has a row for each team that includes a log's owner (the player
 * whose battle log it is), `picks` a row for each brawler picked, and `pairs` a row for each pair of team-mates'
 * brawlers. `logs` filters the battles, by day or by `mode`, `map`, `format` and `type`.
 */
export interface MatchSelection extends Filter {
  rows: 'sides' | 'picks' | 'pairs';
  logs: Filter;
}

/**
 * Selects the players in an experiment, with the own columns `variant`, `segment` and `startDay`. A row's time and day
 * are those of the player's first exposure. If variants were assigned elsewhere and come from a player property, they
 * are those of the player's start (install or first activity, whichever is earlier).
 */
export interface ParticipantSelection extends Filter {
  rows: 'participants';
  experiment: Experiment;
  players?: PlayerSet | null;
  /** The name of the segmentation whose segments fill the `segment` column. */
  segmentation: string | null;
}

/** The rows that a read covers. `rows` says what kind of row they are. */
export type Selection =
  EventSelection | SubjectSelection | PropertySelection | MatchSelection | ParticipantSelection;

/**
 * Names a value of a row. A string is a property or a built-in field, as users write it. `{ own }` is an own column:
 * one that a kind of selection provides for internal use, kept apart so that no user's property name can clash with it.
 */
export type Field =
  | string
  | { own: string }
  /** A field that names something, such as a level. The text 3.0 is read as 3, and empty text as not set. */
  | { label: Field }
  /** The same text in every row, or no value. */
  | { constant: string | null }
  /** Another field for each event name. It is not set in events of other names. */
  | { byEvent: readonly (readonly [event: string, field: Field])[] };

/** The own column that holds the value of a selection's `breakdown`. */
export const SERIES: Field = { own: 'series' };

/** A value to compute for each row. `exact` reads a field as an exact decimal number. */
export type Column = TextColumn | NumberColumn | { exact: Field };

export type TextColumn =
  | { text: Field }
  /** The field's value if it is `true` or `false`, and null otherwise. */
  | { boolean: Field }
  /** The type that the field's value appears to have: `BOOLEAN_TEXT`, `BOOLEAN`, `NUMBER` or `TEXT`. Null for a list or an object. */
  | { form: Field };

export type NumberColumn =
  | { double: Field }
  /**
   * A 53-bit hash of some fields' values. It depends on the back end and on how that stores a property of the selected
   * events, so compare hashes only within one `Reads`, and those of events' properties only for the same event names.
   */
  | { hash: readonly Field[] }
  /** The position of the field's text in `among`, counting from 1, or 0 if it is not there. */
  | { index: Field; among: readonly string[] }
  /** A bit mask in which bit `n` is set if the row passes filter `n`. */
  | { passes: readonly Filter[] }
  | ParticipantColumn;

/** The columns that only a `ParticipantSelection` has. */
export type ParticipantColumn =
  /**
   * A count of the player's events, or a sum of their property, between `from` and `to` days (of 24 hours) after the
   * row's time. If `to` is null, the window has no end.
   */
  | { total: EventTotal; from: number; to: number | null }
  /** The number of days on which the player was active, between `from` and `to` days after the row's day, inclusive. */
  | { activeDays: { from: number; to: number } };
