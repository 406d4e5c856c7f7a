import sql, { raw, type Sql } from 'sql-template-tag';
import type { Game } from '../../entities/game.js';
import { during, localDay } from '../conditions.js';
import { query, queryOne, type Db } from '../database.js';
import type { ExportTable, ExportType } from './tables.js';

/** Properties that are named by ids have no end. The commonest are surveyed, and the rest need no type. */
const MAX_SURVEYED = 1000;

/** Each property, the commonest first, with the types that its values need. */
export type PropertyTypes = [name: string, types: ExportType[]][];

const TYPE_OF_VALUE = raw(`CASE jsonb_typeof(value)
  WHEN 'string' THEN 'text'
  WHEN 'boolean' THEN 'boolean'
  WHEN 'number' THEN CASE WHEN value::numeric % 1 = 0 AND abs(value::numeric) <= ${Number.MAX_SAFE_INTEGER} THEN 'bigint' ELSE 'double precision' END
  ELSE 'jsonb'
END`);

function propertyTypes(rows: Sql): Sql {
  return sql`(
    SELECT coalesce(json_agg(json_build_array(key, types) ORDER BY uses DESC, key), '[]')
    FROM (
      SELECT key, array_agg(type) AS types, sum(uses) AS uses
      FROM (SELECT key, ${TYPE_OF_VALUE} AS type, count(*) AS uses FROM ${rows} r, jsonb_each(properties) WHERE value <> 'null' GROUP BY 1, 2) typed
      GROUP BY key ORDER BY uses DESC, key LIMIT ${MAX_SURVEYED}
    ) surveyed
  )`;
}

export interface DaySurvey {
  events: { name: string; properties: PropertyTypes }[];
  hasBattles: boolean;
}

export function surveyDay(db: Db, { id, timezone }: Game, day: string): Promise<DaySurvey> {
  const onDay = (instant: Sql): Sql =>
    sql`game_id = ${id} AND ${during(instant, { from: day, to: day }, timezone)}`;
  const named = sql`(SELECT properties FROM events WHERE ${onDay(sql`occurred_at`)} AND name = names.name)`;
  return queryOne<DaySurvey>(
    db,
    sql`SELECT (
          SELECT coalesce(json_agg(json_build_object('name', name, 'properties', ${propertyTypes(named)})), '[]')
          FROM (SELECT DISTINCT name FROM events WHERE ${onDay(sql`occurred_at`)}) names
        ) AS events,
        (SELECT count(*) > 0 FROM battles WHERE ${onDay(sql`played_at`)}) AS "hasBattles"`,
  );
}

export async function surveyProperties(db: Db, table: ExportTable): Promise<PropertyTypes> {
  return (
    await queryOne<{ types: PropertyTypes }>(db, sql`SELECT ${propertyTypes(sql`(${table.rows})`)} AS types`)
  ).types;
}

export async function readDayVersions(db: Db, { id }: Game): Promise<Record<string, number>> {
  const rows = await query<{ day: string; version: number }>(
    db,
    sql`SELECT day, version FROM day_versions WHERE game_id = ${id} ORDER BY day`,
  );
  return Object.fromEntries(rows.map(({ day, version }) => [day, version]));
}

/** For each table that is one file, a text that changes whenever its rows do. Null if it has none. */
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
               (SELECT version::text FROM exposures WHERE game_id = ${id} LIMIT 1) AS exposures,
               version || ' ' || (SELECT string_agg(id::text, ' ' ORDER BY id) FROM score_sets WHERE game_id = ${id} AND is_current) AS scores,
               (SELECT sum(hashtextextended(clans::text, 0))::text FROM clans WHERE game_id = ${id}) AS clans
        FROM game_summaries WHERE game_id = ${id}`,
  );
}
