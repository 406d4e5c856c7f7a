import sql, { raw, type Sql } from 'sql-template-tag';
import type { PlayerEvents } from '../../analytics/player-events.js';
import { runInSlices } from '../../time-slices.js';
import { FEW_ENTRANTS_FRACTION, type Backend, type ScanStatement } from '../reads/backend.js';
import type { DuckDb } from './duckdb.js';
import { PlayerSorter } from './player-sorter.js';

/**
 * A scan may use this fraction of DuckDB's memory limit, in addition to it and outside DuckDB. One that needs more is
 * done in several passes, each over some of the players.
 */
const SCAN_MEMORY_FRACTION = 1 / 2;
/** If all of a game's events would fit in this fraction of the limit, counting a scan's rows first costs more than it saves. */
const SMALL_GAME_FRACTION = 1 / 32;

/** A snapshot of a game's columnar copy (DuckDB), and the functions that run statements on it. */
export interface ScanSource extends Pick<Backend, 'schema' | 'eachRow'> {
  duckDb: DuckDb;
  run: (statement: Sql) => Promise<void>;
  /** The number of players. Every player's integer code is below it. */
  players: number;
  /** An upper bound on the number of events in the snapshot. */
  maxEvents: number;
}

/** Runs a scan on the columnar copy, and calls `onPlayer` with each player's events. It implements `Backend.eachPlayer`. */
export async function scanPlayers(
  source: ScanSource,
  { rows, entrantRows, width, needsIds, playerIds }: ScanStatement,
  onPlayer: (events: PlayerEvents) => void,
): Promise<void> {
  const { duckDb, players, maxEvents } = source;
  const ids = needsIds ? await idsByCode(source, playerIds) : undefined;
  const rowsInMemory = duckDb.config.memoryBytes / PlayerSorter.bytesPerRow(width);
  const { total, entries } =
    maxEvents <= SMALL_GAME_FRACTION * rowsInMemory
      ? { total: maxEvents, entries: Infinity }
      : await count(source, rows);
  const chosen = entrantRows && entries < FEW_ENTRANTS_FRACTION * players ? entrantRows : rows;
  const passes = Math.ceil(total / (SCAN_MEMORY_FRACTION * rowsInMemory));

  await duckDb.scanQueue.run(async () => {
    for (let pass = 0; pass < passes; pass++) {
      const partOf = (all: Sql): Sql =>
        passes === 1
          ? all
          : sql`SELECT * FROM (${all}) whole WHERE ${raw(`player_id % ${passes} = ${pass}`)}`;
      const size = passes === 1 ? total : (await count(source, partOf(rows))).total;
      const emitPlayers = await duckDb.playerSorter.gather(
        partOf(chosen),
        { rows: size, width, players },
        source.run,
      );
      await runInSlices(
        emitPlayers((code, events) => {
          events.playerId = ids?.get(code);
          onPlayer(events);
        }),
      );
    }
  });
}

/** Counts a scan's rows, and how many of them are entry events (such as a funnel's first step). */
async function count({ eachRow }: ScanSource, rows: Sql): Promise<{ total: number; entries: number }> {
  let [total, entries] = [0, 0];
  await eachRow(
    sql`SELECT count(*)::double, count(CASE WHEN is_entry THEN 1 END)::double FROM (${rows}) events`,
    (cells) => ([total, entries] = cells as [number, number]),
  );
  return { total, entries };
}

/** Maps the integer codes of some players, or of all, to their ids. */
async function idsByCode(
  { schema, eachRow }: ScanSource,
  playerIds: readonly string[] | undefined,
): Promise<Map<number, string>> {
  const ids = new Map<number, string>();
  await eachRow(
    sql`SELECT code, id FROM player_ids WHERE ${playerIds ? schema.isIn(sql`id`, playerIds) : sql`true`}`,
    ([code, id]) => ids.set(code as number, id as string),
  );
  return ids;
}
