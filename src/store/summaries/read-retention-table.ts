import sql, { type Sql } from 'sql-template-tag';
import type { Day } from '../../analytics/calendar.js';
import type { StartDayCounts } from '../../analytics/retention/start-day-table.js';
import type { Game } from '../../entities/game.js';
import { queryOne, type Db } from '../database.js';
import { dataViewOf } from './activity-source.js';
import { summaryStateQuery, type SummaryState } from './read-state.js';

/** A packed row is three big-endian 4-byte integers: the cohort's day since 1970, and two values. */
const ROW_BYTES = 12;

/**
 * Reads bounded daily retention of all players from the materialized tables, which have no counts of actions. It uses one
 * statement, so that everything comes from the same refresh.
 */
export async function readRetentionTable(
  db: Db,
  game: Game,
  offsets: readonly number[],
): Promise<{ state: SummaryState; days: StartDayCounts[] }> {
  const { sizes, counts, ...state } = await queryOne<SummaryState & Record<'sizes' | 'counts', Buffer>>(
    db,
    sql`SELECT state.*,
          (SELECT ${packedRows(sql`players`, sql`uncertain_starts`)} FROM cohort_sizes WHERE game_id = ${game.id}) AS sizes,
          (SELECT ${packedRows(sql`day_offset`, sql`players`)}
           FROM retention_counts WHERE game_id = ${game.id} AND day_offset = ANY(${offsets})) AS counts
        FROM (${summaryStateQuery(db, game)}) state`,
  );

  const zeros = offsets.map(() => 0);
  const days = new Map<Day, StartDayCounts & { retained: number[] }>();
  forEachPackedRow(sizes, (day, size, uncertainStarts) => {
    days.set(day, {
      day,
      lag: 0,
      size,
      uncertainStarts,
      retained: zeros.slice(),
      actions: zeros,
      bracketed: [],
    });
  });
  const slots = new Map(offsets.map((offset, slot) => [offset, slot]));
  forEachPackedRow(counts, (day, offset, players) => {
    days.get(day)!.retained[slots.get(offset)!] = players;
  });
  return { state, days: [...days.values()].sort((a, b) => a.day - b.day) };
}

/**
 * An SQL aggregate that packs each row's `cohort_day` and two integers into one byte string. As JSON the rows would take an
 * eighth of the time of the whole request.
 */
function packedRows(first: Sql, second: Sql): Sql {
  return sql`coalesce(string_agg(int4send(cohort_day - DATE '1970-01-01') || int4send(${first}) || int4send(${second}), ''), '')`;
}

/** Calls `visit` with each row that `packedRows` has packed. */
function forEachPackedRow(packed: Buffer, visit: (day: Day, first: number, second: number) => void): void {
  const view = dataViewOf(packed);
  for (let at = 0; at < packed.length; at += ROW_BYTES)
    visit(view.getInt32(at), view.getInt32(at + 4), view.getInt32(at + 8));
}
