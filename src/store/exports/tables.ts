import sql, { raw, type Sql } from 'sql-template-tag';
import { CLAN_COLUMNS } from '../../entities/clan.js';
import type { Game } from '../../entities/game.js';
import { snakeCase } from '../database.js';
import { during } from '../days.js';

/** The type of an exported column, by its name in Postgres. */
export type ExportType =
  'text' | 'bigint' | 'double precision' | 'boolean' | 'date' | 'timestamptz' | 'jsonb';

/**
 * A table to export. The statement `rows` selects the `columns` in order, and then `properties`, which is a JSON object
 * if `hasProperties` is true and NULL otherwise.
 */
export interface ExportTable {
  columns: Record<string, ExportType>;
  hasProperties: boolean;
  rows: Sql;
}

function table(columns: ExportTable['columns'], from: Sql, properties?: Sql): ExportTable {
  const names = raw(Object.keys(columns).join(', '));
  return {
    columns,
    hasProperties: !!properties,
    rows: sql`SELECT ${names}, ${properties ?? sql`NULL`} AS properties FROM ${from}`,
  };
}

export const EVENT_COLUMNS = {
  player_id: 'text',
  event_id: 'text',
  event: 'text',
  occurred_at: 'timestamptz',
} as const;

/** The events of one name on one day. */
export function eventsTable({ id, timezone }: Game, name: string, day: string): ExportTable {
  return table(
    EVENT_COLUMNS,
    sql`(SELECT *, name AS event FROM events) e
        WHERE game_id = ${id} AND name = ${name} AND ${during(sql`occurred_at`, { from: day, to: day }, timezone)}
        ORDER BY occurred_at, player_id, event_id`,
    sql`properties`,
  );
}

export function battlesTable({ id, timezone }: Game, day: string): ExportTable {
  return table(
    {
      ...{ player_id: 'text', match_id: 'text', played_at: 'timestamptz', mode: 'text', format: 'text' },
      ...{ map: 'text', map_id: 'bigint', type: 'text', result: 'text', rank: 'bigint', won: 'boolean' },
      ...{ duration: 'bigint', trophy_change: 'bigint', level: 'text', is_star_player: 'boolean' },
      ...{ team_index: 'bigint', teams: 'jsonb', in_full_log: 'boolean' },
    } as const,
    sql`battles WHERE game_id = ${id} AND ${during(sql`played_at`, { from: day, to: day }, timezone)}
        ORDER BY played_at, player_id, match_id`,
  );
}

export function playersTable({ id }: Game): ExportTable {
  return table(
    { player_id: 'text', name: 'text', installed_at: 'timestamptz', clan_tag: 'text' },
    sql`players WHERE game_id = ${id} ORDER BY player_id`,
    sql`properties`,
  );
}

export function clansTable({ id }: Game): ExportTable {
  const columns = Object.entries(CLAN_COLUMNS).map(([name, type]): [string, ExportType] => [
    snakeCase(name),
    type === 'integer' ? 'bigint' : type,
  ]);
  return table(
    { tag: 'text', ...Object.fromEntries(columns) },
    sql`clans WHERE game_id = ${id} ORDER BY tag`,
    sql`properties`,
  );
}

/** A row for each day on which each player was active. */
export function playerDaysTable({ slug }: Game): ExportTable {
  return table({ player_id: 'text', start_day: 'date', day: 'date' }, sql`player_days WHERE game = ${slug}`);
}

export function retentionTable({ slug }: Game): ExportTable {
  return table(
    {
      cohort_day: 'date',
      day_offset: 'bigint',
      eligible: 'bigint',
      retained: 'bigint',
      rate: 'double precision',
    },
    sql`daily_retention WHERE game = ${slug} ORDER BY cohort_day, day_offset`,
  );
}

export function segmentsTable({ slug }: Game): ExportTable {
  return table(
    { segmentation: 'text', player_id: 'text', segment_key: 'text', segment_name: 'text' },
    sql`player_segments WHERE game = ${slug}`,
  );
}

export function scoresTable({ slug }: Game): ExportTable {
  return table(
    {
      model: 'text',
      player_id: 'text',
      probability: 'double precision',
      percentile: 'double precision',
      as_of: 'timestamptz',
    },
    sql`player_scores WHERE game = ${slug}`,
  );
}

export function exposuresTable({ id }: Game): ExportTable {
  return table(
    { experiment: 'text', player_id: 'text', variant: 'text', exposed_at: 'timestamptz', segments: 'jsonb' },
    sql`exposures WHERE game_id = ${id} ORDER BY 1, 2, 3`,
  );
}

/** Each player's values in a feature set, exported as properties. `names` are in the order of the stored vector. */
export function featuresTable({ id }: Game, featureSetId: number, names: string[]): ExportTable {
  return table(
    { player_id: 'text' },
    sql`feature_values WHERE game_id = ${id} AND feature_set_id = ${featureSetId} ORDER BY player_id`,
    sql`(SELECT json_object_agg(name, value) FROM unnest(${names}::text[], vector) AS features (name, value))`,
  );
}
