import sql, { join, type Sql } from 'sql-template-tag';
import { dateOf, type Day, type Period } from '../../analytics/calendar.js';
import { NO_START } from '../../analytics/retention/activity-block.js';
import { ELAPSED_DAYS, type ElapsedBlock } from '../../analytics/retention/elapsed.js';
import type { ActivityFilter } from '../../entities/condition.js';
import type { Game } from '../../entities/game.js';
import { during, localDay } from '../conditions.js';
import { query, queryOne, type Db } from '../database.js';
import { OWN_ACTIVITY, startOf } from '../player-start.js';
import { joinKinds, KIND_COLUMNS, KIND_ID } from './activity-kinds.js';
import { activitySource, entryBytes, packedPlayer, viewOf } from './activity-source.js';
import { BLOCK_SIZE, selected, type BlockSource } from './blocks.js';

interface Update {
  packed: DataView;
  starts: [player: number, at: number | null][];
}

/** Summaries know only calendar days, so this reads raw rows. A server keeps it current like any other copy. */
export function elapsedSource(
  game: Game,
  unit: Period,
  startedBy: ActivityFilter | null,
): BlockSource<ElapsedBlock, Update> {
  const startDay = localDay(sql`started_at`, game.timezone);
  return {
    key: JSON.stringify([
      'elapsed',
      unit,
      game.timezone,
      startedBy?.events,
      startedBy?.modes,
      startedBy?.formats,
    ]),

    async read(db, selection) {
      const rows = await query<{ block: number; packed: Buffer; starts: Update['starts'] }>(
        db,
        sql`SELECT ordinal / ${BLOCK_SIZE} AS block, string_agg(${packedPlayer(sql`entries`)}, '') AS packed,
                   json_agg(json_build_array(ordinal % ${BLOCK_SIZE}, round(1000 * date_part('epoch', started_at)))) AS starts
            FROM (
              SELECT ordinal, start_is_uncertain, first_log_was_full, started_at, ${startDay} AS start_day, entries
              FROM player_summaries s, ${startOf(startedBy && isIn(startedBy))}, LATERAL (
                SELECT coalesce(string_agg(${entryBytes(KIND_ID, sql`actions`)}, '' ORDER BY day), '') AS entries
                FROM (
                  SELECT ${startDay} + floor(date_part('epoch', occurred_at - started_at) / ${86_400 * ELAPSED_DAYS[unit]})::integer AS day,
                         ${KIND_COLUMNS}, count(*)::integer AS actions
                  FROM ${OWN_ACTIVITY} AND occurred_at >= started_at GROUP BY 1, 2, 3, 4
                ) counted
                ${joinKinds(game.id)}
              ) history
              WHERE ${selected(selection)}
            ) histories
            GROUP BY 1`,
      );
      return new Map(rows.map(({ block, packed, starts }) => [block, { packed: viewOf(packed), starts }]));
    },

    merge(update, earlier) {
      const startedAt = earlier?.startedAt.slice() ?? new Float64Array(BLOCK_SIZE);
      for (const [player, at] of update?.starts ?? []) startedAt[player] = at ?? NO_START;
      return { ...activitySource.merge(update?.packed, earlier), startedAt };
    },

    bytes: (block) => activitySource.bytes(block),
  };
}

function isIn(filter: ActivityFilter): Sql {
  const lists = [
    [sql`name`, filter.events],
    [sql`mode`, filter.modes],
    [sql`format`, filter.formats],
  ] as const;
  return join(
    lists.map(([column, list]) => (list?.length ? sql`${column} = ANY(${list})` : sql`true`)),
    ' AND ',
  );
}

/** The first instant after a day, in milliseconds. Clocks change on a quarter of an hour. */
export async function endOfDay(db: Db, day: Day, timezone: string): Promise<number> {
  const next = dateOf(day + 1);
  const { instant } = await queryOne<{ instant: Date }>(
    db,
    sql`SELECT min(instant) AS instant
        FROM generate_series(-96, 192) quarter, LATERAL (SELECT ${`${next}T00:00Z`}::timestamptz + quarter * interval '15 minutes' AS instant) near
        WHERE ${during(sql`instant`, { from: next }, timezone)}`,
  );
  return instant.getTime();
}
