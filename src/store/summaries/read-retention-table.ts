import sql from 'sql-template-tag';
import type { StartDayCounts } from '../../analytics/retention/start-day-table.js';
import type { Game } from '../../entities/game.js';
import { queryOne, type Db } from '../database.js';
import { summaryState, type SummaryState } from './read-state.js';

/** Bounded daily retention of everyone, without actions, from the materialized table. One statement sees one refresh. */
export async function readRetentionTable(
  db: Db,
  game: Game,
  offsets: readonly number[],
): Promise<{ state: SummaryState; days: StartDayCounts[] }> {
  type Packed = Record<'sizes' | 'counts', [day: number, first: number, second: number][] | null>;
  const { sizes, counts, ...state } = await queryOne<SummaryState & Packed>(
    db,
    sql`SELECT state.*,
          (SELECT json_agg(ARRAY[cohort_day - DATE '1970-01-01', players, uncertain_starts] ORDER BY cohort_day)
           FROM cohort_sizes WHERE game_id = ${game.id}) AS sizes,
          (SELECT json_agg(ARRAY[cohort_day - DATE '1970-01-01', day_offset, players])
           FROM retention_counts WHERE game_id = ${game.id} AND day_offset = ANY(${offsets})) AS counts
        FROM (${summaryState(db, game)}) state`,
  );

  const zeros = offsets.map(() => 0);
  const days = new Map(
    sizes?.map(([day, size, uncertainStarts]) => [
      day,
      { day, lag: 0, size, uncertainStarts, retained: [...zeros], actions: zeros, bracketed: [] },
    ]),
  );
  const slots = new Map(offsets.map((offset, slot) => [offset, slot]));
  for (const [day, offset, players] of counts ?? []) days.get(day)!.retained[slots.get(offset)!] = players;
  return { state, days: [...days.values()] };
}
