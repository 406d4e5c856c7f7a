import sql, { raw } from 'sql-template-tag';
import type { ClanColumn } from '../../entities/clan.js';
import { query, snakeCase, type Db } from '../database.js';
import { lockGame } from '../locks.js';
import { IS_SETTLED } from '../snapshots.js';
import { CLAN_NUMBERS } from './fields.js';

/** Clans are rolled up by none, each, and every two of these. In alphabetical order, as `dimensions` names them. */
export const DIMENSIONS: readonly ClanColumn[] = [
  'capitalLeague',
  'isFamilyFriendly',
  'location',
  'type',
  'warFrequency',
  'warLeague',
];
export const MAX_DIMENSIONS = 2;

/** Makes a game's rollups again if its clans have changed, and returns whether they had. */
export function rollUpClans(pool: Db, gameId: number): Promise<boolean> {
  return pool.transaction('READ COMMITTED', async (db) => {
    await lockGame(db, gameId, 'rollups', 'alone');
    // Marks go first, as in a refresh: a write is either read below, or leaves a mark.
    const marks = await query(
      db,
      sql`DELETE FROM clan_changes WHERE game_id = ${gameId} AND ${IS_SETTLED} RETURNING 1`,
    );
    if (marks.length === 0) return false;
    await query(db, sql`DELETE FROM clan_rollups WHERE game_id = ${gameId}`);
    await writeRollups(db, gameId);
    return true;
  });
}

/** `figures` holds each number's count, sum, least and greatest. */
async function writeRollups(db: Db, gameId: number): Promise<void> {
  const columns = DIMENSIONS.map(snakeCase);
  const sets = [
    '',
    ...columns.flatMap((column, place) => [
      column,
      ...columns.slice(place + 1).map((other) => `${column}, ${other}`),
    ]),
  ];
  const finest = CLAN_NUMBERS.map(snakeCase).map(
    (column, at) =>
      `count(${column}) AS n${at}, sum(${column}${column.startsWith('mean') ? '::numeric' : ''}) AS total${at}, min(${column}) AS low${at}, max(${column}) AS high${at}`,
  );
  const figures = CLAN_NUMBERS.map(
    (name, at) =>
      `'${name}', jsonb_build_array(sum(n${at}), sum(total${at}), min(low${at})::numeric, max(high${at})::numeric)`,
  );
  const names = DIMENSIONS.map((name) => `CASE grouping(${snakeCase(name)}) WHEN 0 THEN '${name}' END`);
  const keys = DIMENSIONS.map((name) => `'${name}', ${snakeCase(name)}`);

  await query(
    db,
    sql`WITH finest AS MATERIALIZED (
          SELECT ${raw([...columns, 'count(*) AS clans', ...finest].join())} FROM clans WHERE game_id = ${gameId} GROUP BY ${raw(columns.join())}
        )
        INSERT INTO clan_rollups (game_id, clans, dimensions, keys, figures)
        SELECT ${gameId}, coalesce(sum(clans), 0), concat_ws(' ', ${raw(names.join())}),
               jsonb_strip_nulls(jsonb_build_object(${raw(keys.join())})), jsonb_build_object(${raw(figures.join())})
        FROM finest GROUP BY GROUPING SETS (${raw(sets.map((set) => `(${set})`).join())}) ORDER BY 3`,
  );
}
