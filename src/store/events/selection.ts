import sql, { empty, join, raw, type Sql } from 'sql-template-tag';
import type { DateRange } from '../../entities/condition.js';
import type { Game } from '../../entities/game.js';
import { during, type Fields } from '../conditions.js';
import type { Segmented } from '../models/segments.js';
import { PLAYERS_WITH_SUMMARIES } from '../player-fields.js';
import type { Compiled } from '../player-filter.js';
import { activityTables } from './fields.js';

export interface Selection {
  game: Game;
  /** Null takes all. */
  events: readonly string[] | null;
  /** Days in any of these. */
  ranges: readonly DateRange[];
  /** A test of `PLAYERS_WITH_SUMMARIES`. */
  playerFilter: Sql | null;
  breakdown: Compiled<Sql> | null;
  /** What `$segment` is of, if the question has it. */
  segmented: Segmented | null;
  /** One player to read, by looking them up: for a lateral subquery. */
  player?: Sql;
  /** Leaves the table of battles out. Without a union, Postgres can group by player as it reads. */
  hasNoBattles?: boolean;
}

export function isNamed(name: Sql, events: readonly string[] | null): Sql {
  return events ? sql`${name} = ANY(${events}::text[])` : sql`true`;
}

export function inRanges(instant: Sql, ranges: readonly DateRange[], timezone: string): Sql {
  return ranges.length === 0
    ? sql`false`
    : join(
        ranges.map((range) => during(instant, range, timezone)),
        ' OR ',
        '(',
        ')',
      );
}

/** Selects from events and battles alike. `series` is the key of the player's series. */
export function selectActivity(
  selection: Selection,
  shape: (fields: Fields, series: Sql) => { columns: Sql[]; where: Sql },
): Sql {
  const { game, events, ranges, playerFilter, breakdown, segmented, player } = selection;
  const bySegment = breakdown?.segmentations[0];
  const playerKey = breakdown && !bySegment ? breakdown.sql : null;
  const [segment, series] = [joinLabels('label', segmented), joinLabels('series_label', bySegment)];
  const players =
    (playerFilter ?? playerKey)
      ? sql`JOIN (
              SELECT p.game_id, p.player_id, ${playerKey ?? sql`NULL::text`} AS key FROM ${PLAYERS_WITH_SUMMARIES}
              WHERE ${playerFilter ?? sql`true`}
            ) who ON who.game_id = e.game_id AND who.player_id = e.player_id`
      : empty;

  const [eventTable, battleTable] = activityTables(game);
  const selects = (selection.hasNoBattles ? [eventTable] : [eventTable, battleTable]).map(
    ({ table, fields }) => {
      const builtIn = { ...fields.builtIn, $segment: segment.key };
      const { columns, where } = shape({ ...fields, builtIn }, playerKey ? sql`who.key` : series.key);
      const rows = player
        ? sql`(SELECT * FROM ${table} WHERE game_id = ${game.id} AND player_id = ${player} OFFSET 0) e`
        : table;
      return sql`
      SELECT ${join(columns)} FROM ${rows} ${players} ${segment.join} ${series.join}
      WHERE e.game_id = ${game.id} AND ${isNamed(sql`e.name`, events)}
        AND ${inRanges(sql`e.occurred_at`, ranges, game.timezone)} AND ${where}`;
    },
  );
  return join(selects, ' UNION ALL ');
}

/** A join, where a subquery would look a label up again for each of a player's events. */
function joinLabels(name: string, segmented: Segmented | null | undefined): { join: Sql; key: Sql } {
  if (!segmented) return { join: empty, key: sql`NULL::text` };
  const label = raw(name);
  return {
    join: sql`LEFT JOIN segment_labels ${label}
                ON ${label}.game_id = e.game_id AND ${label}.player_id = e.player_id AND ${label}.model_id = ${segmented.model.id}`,
    key: sql`(${segmented.segments.map(({ key }) => key)}::text[])[${label}.cluster + 1]`,
  };
}
