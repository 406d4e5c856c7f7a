import sql, { raw, type Sql } from 'sql-template-tag';
import { CLAN_COLUMNS } from '../../entities/clan.js';
import type { Game } from '../../entities/game.js';
import type { RowSubject } from '../change-log.js';
import { snakeCase } from '../database.js';
import { localDay } from '../days.js';
import { scoreColumns } from '../propensity/score-fields.js';
import { PICKS, SIDE } from '../reads/match-rows.js';
import { PLAYERS_WITH_SUMMARIES } from '../reads/postgres.js';
import type { Served } from './backlog.js';

/** A column's type in DuckDB, and the Postgres expression that fills it. */
type StoredColumn = readonly [type: string, value: Sql];

/**
 * Defines a table of the columnar copy (DuckDB), and how it is filled from Postgres. Besides its `columns`, each table
 * has `game_id` and its `key`.
 */
export interface CopiedTable {
  name: 'events' | 'battles' | 'players' | 'clans' | 'exposures' | 'segment_labels' | 'scores';
  /** The subjects of the change log entries that make this table's rows be read again. */
  subjects: readonly RowSubject[];
  /** The SQL that follows `FROM` in Postgres. */
  from: Sql;
  /** The alias, within `from`, of the table that has `game_id` and the key. */
  alias: string;
  key: 'player_id' | 'tag';
  where?: Sql;
  /**
   * Each row's id within its player, and its time. It is set for tables that are patched row by row. In the other
   * tables, all the rows of a key are replaced together.
   */
  row?: { id: Sql; time: Sql };
  columns: Record<string, StoredColumn>;
  /**
   * A jsonb object whose values are each stored in a typed column. For events those columns are assigned by event
   * `name`, which is the first of `columns`.
   */
  properties?: Sql;
}

const COLUMN_TYPES = {
  text: 'VARCHAR',
  boolean: 'BOOLEAN',
  integer: 'INTEGER',
  'double precision': 'DOUBLE',
};

/** Defines all the tables of a game's copy. Postgres computes each row's day, so DuckDB's time zone data is never used. */
export function copiedTables({ timezone }: Game, served: Served): CopiedTable[] {
  const timeAndDay = (time: Sql, name = 'occurred_at', day = 'day'): Record<string, StoredColumn> => ({
    [name]: ['TIMESTAMP', time],
    [day]: ['DATE', localDay(time, timezone)],
  });
  const sameNamedColumns = (type: string, ...names: string[]): Record<string, StoredColumn> =>
    Object.fromEntries(names.map((name) => [name, [type, raw(name)]]));
  const isOneOf = (column: string, ids: number[]): Sql => raw(`${column} IN (${[0, ...ids].join()})`);
  const scores = scoreColumns(sql`quantiles`);

  return [
    {
      name: 'players',
      subjects: ['players', 'summaries'],
      from: PLAYERS_WITH_SUMMARIES,
      alias: 'p',
      key: 'player_id',
      columns: {
        ...sameNamedColumns('VARCHAR', 'name', 'clan_tag', 'preferred_mode'),
        ...timeAndDay(sql`installed_at`, 'installed_at', 'install_day'),
        start_day: ['DATE', sql`start_day`],
        active_days: ['DATE[]', sql`translate(active_days::text, '{}', '[]')`],
        active_day_count: ['INTEGER', sql`cardinality(active_days)`],
        last_active_day: ['DATE', sql`active_days[cardinality(active_days)]`],
        ordinal: ['INTEGER', sql`ordinal`],
        key_hash: ['INTEGER', sql`hashtext(player_id)`],
      },
      properties: sql`properties`,
    },
    {
      name: 'events',
      subjects: ['events', 'battles'],
      from: sql`activity e`,
      alias: 'e',
      key: 'player_id',
      row: { id: sql`e.event_id`, time: sql`e.occurred_at` },
      columns: { ...sameNamedColumns('VARCHAR', 'name'), ...timeAndDay(sql`occurred_at`) },
      properties: sql`properties`,
    },
    {
      name: 'battles',
      subjects: ['battles'],
      from: sql`battles e`,
      alias: 'e',
      key: 'player_id',
      row: { id: sql`e.match_id`, time: sql`e.played_at` },
      columns: {
        ...sameNamedColumns('VARCHAR', 'match_id', 'mode', 'format', 'map', 'type'),
        ...timeAndDay(sql`played_at`),
        won: ['BOOLEAN', sql`won`],
        duration: ['INTEGER', sql`duration`],
        side: ['VARCHAR', SIDE],
        picks: [
          'STRUCT(team_number INTEGER, member_number INTEGER, won BOOLEAN, brawler VARCHAR)[]',
          sql`(SELECT json_agg(picks) FROM (${PICKS}) picks)`,
        ],
      },
    },
    {
      name: 'clans',
      subjects: ['clans'],
      from: sql`clans c`,
      alias: 'c',
      key: 'tag',
      columns: { ...clanColumns(), key_hash: ['INTEGER', sql`hashtext(tag)`] },
      properties: sql`properties`,
    },
    {
      name: 'exposures',
      subjects: ['exposures'],
      from: sql`exposures x`,
      alias: 'x',
      key: 'player_id',
      columns: {
        ...sameNamedColumns('VARCHAR', 'experiment', 'variant'),
        ...timeAndDay(sql`exposed_at`, 'exposed_at'),
      },
      properties: sql`segments`,
    },
    {
      name: 'segment_labels',
      subjects: served.champions.length > 0 ? ['summaries'] : [],
      from: sql`segment_labels l`,
      alias: 'l',
      key: 'player_id',
      where: isOneOf(
        'model_id',
        served.champions.map(([id]) => id),
      ),
      columns: sameNamedColumns('INTEGER', 'model_id', 'cluster'),
    },
    {
      name: 'scores',
      subjects: [],
      from: sql`scores c JOIN (SELECT id, quantiles FROM score_sets WHERE ${isOneOf('id', served.scoreSets)}) sets ON id = score_set_id`,
      alias: 'c',
      key: 'player_id',
      where: isOneOf('score_set_id', served.scoreSets),
      columns: {
        ...sameNamedColumns('INTEGER', 'score_set_id'),
        propensity: ['DOUBLE', scores.$propensity],
        percentile: ['DOUBLE', scores.$percentile],
      },
    },
  ];
}

/** Defines the built-in columns of clans. Each double also gets an exact decimal column for sums, NULL if it doesn't fit. */
function clanColumns(): Record<string, StoredColumn> {
  const columns: Record<string, StoredColumn> = {};
  for (const [field, type] of Object.entries(CLAN_COLUMNS)) {
    const [name, value] = [snakeCase(field), raw(snakeCase(field))];
    columns[name] = [COLUMN_TYPES[type], value];
    if (type === 'double precision')
      columns[`${name}_exact`] = [
        'DECIMAL(38, 18)',
        sql`CASE WHEN abs(${value}) < 1e19 AND scale(${value}::numeric) <= 18 THEN ${value}::numeric END`,
      ];
  }
  return columns;
}
