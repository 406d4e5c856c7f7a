import sql, { raw, type Sql } from 'sql-template-tag';
import { TimeSorter, type PlayerEvents } from '../../analytics/player-events.js';
import type { Game } from '../../entities/game.js';
import type { ColumnarCopy } from '../copy/columnar-copy.js';
import { CopyDeclined } from '../copy/duckdb.js';
import type { ReadLimits } from '../copy/session.js';
import type { Db } from '../database.js';
import { aggregate, type AggregateQuery, type Aggregation, type Group } from './aggregate.js';
import type { Cell } from './backend.js';
import { compileColumn, compileFilter, selectFrom } from './columns.js';
import { eventRows } from './event-rows.js';
import { postgresBackend } from './postgres.js';
import type { EventSelection, NumberColumn, Selection } from './selection.js';

/**
 * The two ways to read a game's raw rows: `aggregate` and `scan`. Every report that can't be answered from player
 * summaries or rollups is built on them. They run on either Postgres or the columnar copy (DuckDB).
 */
export interface Reads {
  game: Game;
  /** The Postgres connection, for any other queries that the report needs. */
  db: Db;
  /** Groups the selected rows, computes each group's measures, and calls `onGroup` for each group. */
  aggregate: (query: AggregateQuery, onGroup: (group: Group) => void) => Promise<void>;
  /**
   * Calls `onPlayer` once for each player, with that player's events in time order. The arrays hold other players'
   * events too and are reused, so they are valid only during the call.
   */
  scan: (
    selection: EventSelection,
    columns: readonly NumberColumn[],
    onPlayer: (events: PlayerEvents) => void,
  ) => Promise<void>;
}

/**
 * Runs a report's `work`, giving it the `Reads` to use. If the columnar copy declines a read, the whole of `work` runs
 * again on Postgres.
 */
export type Read = <Result>(work: (reads: Reads) => Promise<Result>) => Promise<Result>;

/** Makes a `Read` that uses the columnar copy if there is one and it can answer, and Postgres otherwise. */
export function readerOf(db: Db, game: Game, copy: ColumnarCopy | undefined, limits: ReadLimits = {}): Read {
  return async (work) => {
    if (!copy) return work(readsOf(db, game));
    try {
      return await copy.read(game.id, limits, (open) =>
        work(readsOf(db, game, async () => (await open()) ?? postgresBackend(db))),
      );
    } catch (error) {
      if (error instanceof CopyDeclined) return work(readsOf(db, game));
      throw error;
    }
  };
}

/** Makes the `Reads` of a game. They run on Postgres unless another back end is given. */
export function readsOf(db: Db, game: Game, backend = () => Promise.resolve(postgresBackend(db))): Reads {
  return {
    game,
    db,
    aggregate: async (query, onGroup) => aggregate(await backend(), game, query, onGroup),

    async scan(selection, columns, onPlayer) {
      const { schema, eachPlayer } = await backend();
      const { after, playerIds, needsIds = playerIds !== undefined } = selection;
      const select = (selected: EventSelection): Sql =>
        selectFrom(eventRows(schema, game, selected), selected, (table) => [
          sql`e.player_id`,
          sql`e.occurred_at AS time`,
          sql`${after ? compileFilter(table, after.entry) : sql`true`} AS is_entry`,
          ...columns.map(
            (column, index) =>
              sql`(${compileColumn(table, column).sql})::double precision AS ${raw(`c${index}`)}`,
          ),
        ]);
      const [rows, entrantRows] = [select({ ...selection, after: undefined }), after && select(selection)];
      const sorter = new TimeSorter();
      await eachPlayer(
        { gameId: game.id, rows, entrantRows, width: columns.length, needsIds, playerIds },
        (events) => {
          sorter.sort(events);
          onPlayer(events);
        },
      );
    },
  };
}

/** Runs `aggregate` and collects the groups in an array. Use it only for a query that has few groups. */
export async function groupsOf(reads: Reads, query: AggregateQuery): Promise<Group[]> {
  const groups: Group[] = [];
  await reads.aggregate(query, (group) => groups.push(group));
  return groups;
}

/** Computes some measures over a whole selection, without grouping, and returns a value for each. */
export async function measure(
  reads: Reads,
  selection: Selection,
  ...measures: Aggregation[]
): Promise<Cell[]> {
  return (await groupsOf(reads, { selection, keys: [], measures }))[0]!.values;
}
