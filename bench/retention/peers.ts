import { DuckDBInstance } from '@duckdb/node-api';
import { openNarrowGame } from '../events/clickhouse.js';

/** A row of a cohort table: series, start day, size, and the players retained at each offset. */
export type Row = [series: string, day: string, size: number, ...retained: number[]];

export interface Question {
  offsets: number[];
  /** Only this mode counts as a return, and players are broken down by country. */
  mode?: string;
}

/** Ways to ask a peer one question. The benchmark races the quickest. */
export type Forms = Record<string, () => Row[] | Promise<Row[]>>;

export interface Peer {
  forms(question: Question): Forms;
  close(): void;
}

const toRow = ([series, day, ...counts]: unknown[]): Row => [
  String(series),
  String(day),
  ...(counts.map(Number) as [number]),
];

export function clickHouse(
  folder: string,
  players: number,
  files: { events: string; players: string },
): Peer {
  const session = openNarrowGame(folder, players, files);
  const ask = (query: string) => (): Row[] => session.rows(query).map(toRow);

  return {
    forms({ offsets, mode }) {
      const series = mode ? 'any(country)' : "''";
      const returned = mode ? `mode = '${mode}'` : 'true';
      const table = (days: string, isRetained: (offset: number) => string, settings = ''): string => `
        SELECT series, start, count(), ${offsets.map((offset) => `countIf(${isRetained(offset)})`).join()}
        FROM (SELECT ${series} AS series, toDate(min(time)) AS start, ${days} AS days FROM events GROUP BY player)
        GROUP BY series, start ${settings}`;
      const has = (offset: number): string => `has(days, start + ${offset})`;
      // With the data's first day known, a player's days fit one wide integer.
      const FIRST_DAY = "toDate('2025-01-01')";
      const bits = `groupBitOrIf(bitShiftLeft(toUInt256(1), toUInt8(toDate(time) - ${FIRST_DAY})), ${returned})`;
      const bit = (offset: number): string =>
        `bitAnd(bitShiftRight(days, toUInt16(start - ${FIRST_DAY} + ${offset})), 1) = 1`;
      return {
        'array of days': ask(table(`groupArrayIf(toDate(time), ${returned})`, has)),
        'set of days': ask(table(`groupUniqArrayIf(toDate(time), ${returned})`, has)),
        'array of days, in key order': ask(
          table(`groupArrayIf(toDate(time), ${returned})`, has, 'SETTINGS optimize_aggregation_in_order = 1'),
        ),
        'bits of days': ask(table(bits, bit)),
      };
    },
    close: () => {
      session.close();
    },
  };
}

/** DuckDB in memory on distinct player-days, sorted by integer player. Building that table is not timed. */
export async function duckDb(eventsCsv: string): Promise<Peer> {
  const instance = await DuckDBInstance.create(':memory:');
  const connection = await instance.connect();
  await connection.run(`
    SET TimeZone = 'UTC';
    CREATE TABLE player_days AS
    SELECT (dense_rank() OVER (ORDER BY player))::integer AS player, day
    FROM (SELECT DISTINCT player, time::date AS day FROM read_csv('${eventsCsv}', comment = '', types = {time: 'TIMESTAMP'}))
    ORDER BY 1, 2`);
  const ask = (query: string) => async (): Promise<Row[]> =>
    (await connection.runAndReadAll(query)).getRows().map(toRow);

  return {
    forms({ offsets }) {
      const counts = (isRetained: (offset: number) => string): string =>
        [0, ...offsets].map((offset) => `count(*) FILTER (${isRetained(offset)})`).join();
      const table = (source: string): string =>
        `SELECT '', start::text, ${counts((offset) => `day - start = ${offset}`)} FROM ${source} GROUP BY start`;
      const starts = '(SELECT player, min(day) AS start FROM player_days GROUP BY player)';
      return {
        'join with starts': ask(table(`player_days JOIN ${starts} USING (player)`)),
        'join, then pivot': ask(`
          SELECT '', start::text, ${[0, ...offsets].map((offset) => `coalesce(sum(n) FILTER (day_offset = ${offset}), 0)`).join()}
          FROM (SELECT start, day - start AS day_offset, count(*) AS n FROM player_days JOIN ${starts} USING (player) GROUP BY ALL)
          GROUP BY start`),
        'list of days': ask(`
          SELECT '', start::text, ${counts((offset) => `list_contains(days, start + ${offset})`)}
          FROM (SELECT min(day) AS start, list(day) AS days FROM player_days GROUP BY player) GROUP BY start`),
      };
    },
    close: () => {
      instance.closeSync();
    },
  };
}
