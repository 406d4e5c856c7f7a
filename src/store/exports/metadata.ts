import sql, { raw, type Sql } from 'sql-template-tag';
import type { Game } from '../../entities/game.js';
import { query, queryOne, type Db } from '../database.js';
import { during, localDay } from '../days.js';
import type { ExportTable, ExportType } from './tables.js';

/* The queries that an export is planned from: the types of properties, and what has changed since the last export. */

/**
 * Types are inferred for only this many of the most common properties, and the rest need none. A game that uses ids as
 * property names has no limit to their number.
 */
const MAX_TYPED_PROPERTIES = 1000;

/** The name of each property, most common first, with the column types that its values need. */
export type PropertyTypes = [name: string, types: ExportType[]][];

/** The column type that the jsonb `value` needs. */
const TYPE_OF_VALUE = raw(`CASE jsonb_typeof(value)
  WHEN 'string' THEN 'text'
  WHEN 'boolean' THEN 'boolean'
  WHEN 'number' THEN CASE WHEN value::numeric % 1 = 0 AND abs(value::numeric) <= ${Number.MAX_SAFE_INTEGER} THEN 'bigint' ELSE 'double precision' END
  ELSE 'jsonb'
END`);

/** Builds a statement that infers `PropertyTypes` for each `name` among `rows`, which have `name` and `properties`. */
function propertyTypes(rows: Sql): Sql {
  return sql`
    SELECT name, coalesce(json_agg(json_build_array(key, types) ORDER BY rank) FILTER (WHERE key IS NOT NULL), '[]') AS properties
    FROM (
      SELECT name, key, array_agg(type) AS types, row_number() OVER (PARTITION BY name ORDER BY key IS NULL, sum(uses) DESC, key) AS rank
      FROM (
        SELECT name, key, ${TYPE_OF_VALUE} AS type, count(*) AS uses
        FROM (${rows}) r LEFT JOIN LATERAL jsonb_each(properties) ON value <> 'null' GROUP BY 1, 2, 3
      ) typed
      GROUP BY name, key
    ) ranked
    WHERE rank <= ${MAX_TYPED_PROPERTIES} GROUP BY name`;
}

export interface DayContents {
  events: { name: string; properties: PropertyTypes }[];
  hasBattles: boolean;
}

/** Finds which events a day has, with the types of their properties, and whether it has any battles. */
export async function readDayContents(db: Db, { id, timezone }: Game, day: string): Promise<DayContents> {
  const onDay = (instant: Sql): Sql =>
    sql`game_id = ${id} AND ${during(instant, { from: day, to: day }, timezone)}`;
  return {
    events: await query(
      db,
      propertyTypes(sql`SELECT name, properties FROM events WHERE ${onDay(sql`occurred_at`)}`),
    ),
    hasBattles:
      (await query(db, sql`SELECT 1 FROM battles WHERE ${onDay(sql`played_at`)} LIMIT 1`)).length > 0,
  };
}

export async function inferPropertyTypes(db: Db, table: ExportTable): Promise<PropertyTypes> {
  const statement = propertyTypes(sql`SELECT ''::text AS name, properties FROM (${table.rows}) exported`);
  return (await query<{ properties: PropertyTypes }>(db, statement))[0]?.properties ?? [];
}

/** Reads each day's version, which rises when the day's events or battles change. */
export async function readDayVersions(db: Db, { id }: Game): Promise<Record<string, number>> {
  const rows = await query<{ day: string; version: number }>(
    db,
    sql`SELECT day, version FROM day_versions WHERE game_id = ${id} ORDER BY day`,
  );
  return Object.fromEntries(rows.map(({ day, version }) => [day, version]));
}

/** For each table that is exported as one file, a stamp: text that changes whenever its rows do. Null if it has no rows. */
export type TableStamps = Record<
  'players' | 'retention' | 'segments' | 'scores' | 'exposures' | 'clans',
  string | null
>;

export function readTableStamps(db: Db, { id, timezone }: Game): Promise<TableStamps> {
  return queryOne<TableStamps>(
    db,
    sql`SELECT version::text AS players,
               version || ' ' || least(last_active_day, ${localDay(sql`now()`, timezone)}) AS retention,
               version || ' ' || (
                 SELECT md5(string_agg(concat_ws(' ', model_id, key, segments.name), ' ' ORDER BY model_id, cluster))
                 FROM models JOIN segments ON model_id = id WHERE game_id = ${id} AND is_champion
               ) AS segments,
               version || (SELECT ''::text FROM exposures WHERE game_id = ${id} LIMIT 1) AS exposures,
               version || ' ' || (SELECT string_agg(id::text, ' ' ORDER BY id) FROM score_sets WHERE game_id = ${id} AND is_current) AS scores,
               (SELECT sum(hashtextextended(clans::text, 0))::text FROM clans WHERE game_id = ${id}) AS clans
        FROM game_summaries WHERE game_id = ${id}`,
  );
}
