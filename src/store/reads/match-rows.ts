import sql, { raw, type Sql } from 'sql-template-tag';
import type { Game } from '../../entities/game.js';
import type { TypedSql } from '../dialect.js';
import { columnValue, type Fields } from '../fields.js';
import type { Schema } from './backend.js';
import { compileFilter, type Rows } from './columns.js';
import { isOnDays } from './event-tables.js';
import type { Filter, MatchSelection } from './selection.js';

/**
 * Identifies a side of a match: the smallest player tag in the team of the log's owner (the player whose battle log the
 * battle `e` is from).
 */
export const SIDE = sql`(
  SELECT min((member ->> 'tag') COLLATE "C") FROM LATERAL jsonb_array_elements(e.teams -> e.team_index -> 'members') member
)`;

/** Selects a row for each brawler that any participant picked in the battle `e`. */
export const PICKS = sql`
  SELECT team_number, member_number, (team -> 'won')::boolean AS won, (brawler ->> 'name') COLLATE "C" AS brawler
  FROM LATERAL jsonb_array_elements(e.teams) WITH ORDINALITY AS teams (team, team_number),
       jsonb_array_elements(team -> 'members') WITH ORDINALITY AS members (member, member_number),
       jsonb_array_elements(member -> 'brawlers') AS brawler`;

const MATCH_FIELD_TYPES = {
  match: 'text',
  won: 'boolean',
  mode: 'text',
  map: 'text',
  duration: 'integer',
  brawler: 'text',
  partner: 'text',
} as const;

/**
 * Compiles a selection of the sides, picks or pairs of matches. Every row has the fields `match` and `won`. Sides also
 * have `mode`, `map` and, on only one side of each match, `duration`. Picks have `brawler`, and pairs have `brawler`
 * and `partner`.
 */
export function matchRows(schema: Schema, game: Game, { rows, logs }: MatchSelection): Rows {
  const logged = loggedBattles(schema, game, logs);
  const relation = rows === 'sides' ? sides(schema, logged) : picks(schema, logged, rows);
  return {
    schema,
    from: () => sql`(${relation}) e`,
    where: sql`true`,
    fields: columnFields(schema, MATCH_FIELD_TYPES),
    own: {},
  };
}

/** Makes fields from plain columns of the table `e`. Such rows have no custom properties, so any other name is NULL. */
function columnFields(schema: Schema, types: Record<string, TypedSql['type']>): Fields {
  return {
    dialect: schema,
    builtIn: Object.fromEntries(
      Object.entries(types).map(([name, type]) => [name, { sql: raw(`e."${name}"`), type }]),
    ),
    property: () => columnValue(schema, { sql: sql`NULL::text`, type: 'text' }),
  };
}

/** Returns the SQL that follows `FROM` for the game's battles that pass a filter, aliased as `e`. */
function loggedBattles(schema: Schema, game: Game, filter: Filter): Sql {
  const table = schema.precomputed(sql`battles e`, sql`(SELECT *, played_at AS occurred_at FROM battles) e`);
  const battles: Rows = {
    schema,
    from: () => table,
    where: sql`e.game_id = ${game.id}`,
    fields: columnFields(schema, { mode: 'text', map: 'text', format: 'text', type: 'text' }),
    own: {},
    isOnDays: (ranges) => isOnDays(schema, game, ranges),
  };
  return sql`${table} WHERE ${battles.where} AND ${compileFilter(battles, filter)}`;
}

/** Selects one row for each side of each match, even if several team-mates have that match in their logs. */
function sides(schema: Schema, logged: Sql): Sql {
  return sql`
    SELECT DISTINCT ON (match_id, side) match_id AS "match", mode, "map", won,
           CASE WHEN side = min(side) OVER (PARTITION BY match_id) THEN duration END AS duration
    FROM (
      SELECT match_id, mode, "map", won, duration, ${schema.precomputed(sql`side`, SIDE)} AS side,
             ${schema.playerText(sql`e.player_id`)} AS owner
      FROM ${logged}
    ) logs
    ORDER BY match_id, side, owner`;
}

/** Selects each match's picks, or its pairs of team-mates' picks. Only one log of each match is read, so none counts twice. */
function picks(schema: Schema, logged: Sql, rows: 'picks' | 'pairs'): Sql {
  const matches = sql`
    SELECT DISTINCT ON (match_id) match_id, ${schema.precomputed(sql`picks`, sql`teams`)} FROM ${logged}
    ORDER BY match_id, ${schema.playerText(sql`e.player_id`)}`;
  const all = schema.precomputed(
    sql`SELECT match_id AS "match", unnest(picks, recursive := true) FROM (${matches}) e`,
    sql`SELECT match_id AS "match", picks.* FROM (${matches}) e, LATERAL (${PICKS}) picks`,
  );
  if (rows === 'picks') return all;
  return sql`
    WITH picked AS (${all})
    SELECT "match", a.won, least(a.brawler, b.brawler) AS brawler, greatest(a.brawler, b.brawler) AS partner
    FROM picked a JOIN picked b USING ("match", team_number) WHERE a.member_number < b.member_number`;
}
