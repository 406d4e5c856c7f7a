import type { Sql } from 'sql-template-tag';
import type { PlayerEvents } from '../../analytics/player-events.js';
import type { Dialect, TypedSql } from '../dialect.js';
import type { FieldValue } from '../fields.js';

/** One value in a row of a query's result. */
export type Cell = number | string | null;

/** A table to select from, and how to read the custom properties of its rows. */
export interface Table {
  /** The SQL that follows `FROM`. */
  from: Sql;
  /** The event name, if every row of the table has the same one. */
  event?: string;
  /** Reads a property that may have several spellings, taking the first of them that the row has. */
  property: (spellings: readonly string[]) => FieldValue;
}

/** A join that unpivots another table's properties, giving a row with a `name` and a `value` for each property. */
export interface PropertyTable {
  /** The SQL that follows the other table in the `FROM` clause. */
  join: Sql;
  name: Sql;
  value: FieldValue;
}

/**
 * Describes one game's tables in a back end, which is Postgres or the columnar copy (DuckDB), and supplies the SQL that
 * differs between the two. Both have tables named `battles`, `exposures`, `segment_labels` and `scores`. In the copy,
 * `player_id` is an integer code that stands for the player's id.
 */
export interface Schema extends Dialect {
  /**
   * Returns the tables that hold the events with these names (null for all), battles included. Each is aliased as `e`
   * and has `name` and `occurred_at`. They may hold other events too.
   */
  activity: (events: readonly string[] | null) => Table[];
  /** Returns the table of players, aliased as `p`, with the columns of their player summaries. */
  players: () => Table;
  /** Returns the table of clans, aliased as `c`. */
  clans: () => Table;
  /** The player's segment in a segmentation, as it was recorded on the exposure aliased as `x`. */
  exposedSegment: (segmentation: string) => Sql;
  /** Unpivots the properties of players or clans: those with the given names, or all of them for null. */
  eachProperty: (table: 'players' | 'clans', names: readonly string[] | null) => PropertyTable[];
  /** Chooses between two forms of a value: `column` in the copy, which stores it, and `expression` in Postgres. */
  precomputed: (column: Sql, expression: Sql) => Sql;
  /** Converts a `player_id` column to the player's id as text. */
  playerText: (playerId: Sql) => Sql;
  /** Tests whether a `player_id` column is one of the given player ids. */
  isAmongPlayers: (playerId: Sql, ids: readonly string[]) => Sql;
  /**
   * Must be called before reading a model's labels or a set of scores. The copy holds only those that are being
   * served, and throws `CopyDeclined` for any other.
   */
  requireModels: (modelIds: readonly number[], scoreSetIds: readonly number[]) => void;
  /** Converts a timestamp to milliseconds since 1970, as a double. */
  epochMs: (instant: Sql) => Sql;
  /** Hashes some values to a 53-bit integer, as a double. */
  hash: (values: readonly TypedSql[]) => Sql;
  /** An aggregate that gives `value` in the row that comes first in `order`. */
  firstBy: (value: Sql, order: Sql) => Sql;
  /** Counts the dates in the array `days` that are from `first` to `last`, inclusive. */
  countBetween: (days: Sql, first: Sql, last: Sql) => Sql;
  /** Casts an exact number to a type that is wide enough to hold the sum of two such numbers. */
  widen: (number: Sql) => Sql;
  /** Returns `ORDER BY` expressions for the mean `sum / count`, precise enough that equal means tie. */
  meanOrder: (sum: Sql, count: Sql) => Sql[];
  /**
   * True if the back end runs `count(DISTINCT)` by sorting every row on one core, in which case grouping by player
   * first is many times quicker.
   */
  sortsToCountDistinct?: boolean;
}

/**
 * An entrant is a player with an entry event, such as a funnel's first step. Joining a row to its entrant costs as much
 * as returning the row, so a scan narrows its rows that way only if less than this fraction of players are entrants.
 */
export const FEW_ENTRANTS_FRACTION = 1 / 4;

/** A `scan` compiled to SQL, for a back end to run. */
export interface ScanStatement {
  gameId: number;
  /** Selects `player_id`, a timestamp `time`, `is_entry`, and `width` doubles `c0`, `c1`... */
  rows: Sql;
  /**
   * The same as `rows`, but only within each entrant's time window (see `EventSelection.after`). The back end may run
   * either statement. Undefined if the selection has no `after`.
   */
  entrantRows: Sql | undefined;
  /** The number of value columns, not counting the player and the time. */
  width: number;
  /** Whether the back end must set `playerId` on the events that it returns. */
  needsIds: boolean;
  /** The ids that the selection is limited to, if any. */
  playerIds: readonly string[] | undefined;
}

/** A database that reads can run on (Postgres or the columnar copy): its schema, and how to run statements. */
export interface Backend {
  schema: Schema;
  /** Runs a statement, and calls `onRow` for each row of its result. */
  eachRow: (statement: Sql, onRow: (row: Cell[]) => void) => Promise<void>;
  /** Runs a scan, and calls `onPlayer` with each player's rows. Neither the players nor their rows need be in order. */
  eachPlayer: (scan: ScanStatement, onPlayer: (events: PlayerEvents) => void) => Promise<void>;
}
