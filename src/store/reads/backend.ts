import type { Sql } from 'sql-template-tag';
import type { PlayerEvents } from '../../analytics/player-events.js';
import type { Dialect, Typed } from '../dialect.js';
import type { Value } from '../fields.js';

export type Cell = number | string | null;

/** What follows `FROM`, and how to read a property of its rows. */
export interface Table {
  from: Sql;
  /** Set if all its rows are of one event. */
  event?: string;
  /** The first of a property's spellings that is set. */
  property: (spellings: readonly string[]) => Value;
}

/** A table with a row for each property of another's. */
export interface PropertyTable {
  /** Follows the other table in `FROM`. */
  join: Sql;
  name: Sql;
  value: Value;
}

/**
 * One game's tables in Postgres or in the columnar copy. Both have `battles`, `exposures`, `segment_labels` and `scores`
 * under those names. In the copy a `player_id` is an integer that stands for the id.
 */
export interface Schema extends Dialect {
  /** The tables that hold events and battles of these names, each as `e` with a `name` and an `occurred_at`. */
  activity: (events: readonly string[] | null) => Table[];
  /** Players as `p`, with the columns of their summaries. */
  players: () => Table;
  /** Clans as `c`. */
  clans: () => Table;
  /** The segment that the exposure `x` recorded. */
  exposedSegment: (segmentation: string) => Sql;
  eachProperty: (table: 'players' | 'clans', names: readonly string[] | null) => PropertyTable[];
  /** Postgres computes `expression`. The copy has stored its result in `column`. */
  precomputed: (column: Sql, expression: Sql) => Sql;
  /** A `player_id` as text. */
  playerText: (playerId: Sql) => Sql;
  isAmongPlayers: (playerId: Sql, ids: readonly string[]) => Sql;
  /** Call it before reading a model's labels or a set of scores. The copy holds only those that are served. */
  requireModels: (modelIds: readonly number[], scoreSetIds: readonly number[]) => void;
  /** Milliseconds since 1970, as a double. */
  epochMs: (instant: Sql) => Sql;
  /** A 53-bit hash, as a double. */
  hash: (values: readonly Typed[]) => Sql;
  /** How many of an array's days are within two others. */
  countBetween: (days: Sql, first: Sql, last: Sql) => Sql;
  /** An exact number in a type that has room to add another to it. */
  widen: (number: Sql) => Sql;
  /** Expressions by which to sort an exact sum over a count, so that equal means are ties. */
  meanOrder: (sum: Sql, count: Sql) => Sql[];
  /** Set where `count(DISTINCT)` sorts every row on one core, so that grouping by player first is many times quicker. */
  sortsToCountDistinct?: boolean;
}

/** Joining a row to its entrant costs as much as handing it over, so it pays only if under this share of players enter. */
export const FEW_ENTRANTS = 1 / 4;

export interface ScanStatement {
  gameId: number;
  /** Selects `player_id`, a timestamp `time`, `is_entry`, and `width` doubles `c0`, `c1`... */
  rows: Sql;
  /** The same without the rows that the selection's `after` lets a back end leave out. */
  ofEntrants: Sql | undefined;
  width: number;
  /** The players to name. */
  playerIds: readonly string[] | undefined;
}

/** A schema, and the means to run statements on it. */
export interface Backend {
  schema: Schema;
  eachRow: (statement: Sql, take: (row: Cell[]) => void) => Promise<void>;
  /** Hands over the rows a player at a time, in any order. */
  eachPlayer: (scan: ScanStatement, take: (events: PlayerEvents) => void) => Promise<void>;
}
