import sql, { type Sql } from 'sql-template-tag';
import { query, type Db } from '../database.js';

/*
 * The retention table is materialized as `cohort_sizes` (the players who started on each day) and `retention_counts` (how
 * many of them were active at each offset). A refresh keeps it current by adding differences to its cells.
 */

/** A change to one cell of the retention table. Its counts may be negative. */
export interface CellDelta {
  cohortDay: string;
  /** The days since `cohortDay`. Null for the cell that holds the cohort's size. */
  dayOffset: number | null;
  players: number;
  /** The change in the number of players whose start is uncertain. It is 0 except in the cell of the cohort's size. */
  uncertain: number;
}

/**
 * Selects the `CellDelta`s that follow from replacing some player summaries. Each row of `summaries` has `start_day`,
 * `start_is_uncertain` and `active_days`, and their earlier values as `old_start_day` and so on. Most players only gain
 * days at the end (`only_gains`), and only those days are counted. For the others, each old day counts -1 and each new
 * one +1, with a NULL day standing for membership of the cohort.
 */
export function cellDeltasQuery(summaries: Sql): Sql {
  return sql`
    SELECT start_day AS "cohortDay", day - start_day AS "dayOffset", sum(sign) AS players,
           coalesce(sum(sign) FILTER (WHERE is_uncertain AND day IS NULL), 0) AS uncertain
    FROM (
      SELECT counted.*
      FROM (
        SELECT *, (start_day, start_is_uncertain, active_days[:cardinality(old_active_days)])
                    = (old_start_day, old_start_is_uncertain, old_active_days) IS TRUE AS only_gains
        FROM ${summaries}
      ) s, LATERAL (
        SELECT 1, start_day, start_is_uncertain,
               unnest(CASE WHEN only_gains THEN active_days[cardinality(old_active_days) + 1:] ELSE array_append(active_days, NULL) END)
        UNION ALL
        SELECT -1, old_start_day, old_start_is_uncertain, unnest(array_append(old_active_days, NULL)) WHERE NOT only_gains
      ) counted (sign, start_day, is_uncertain, day)
    ) days
    WHERE start_day IS NOT NULL GROUP BY 1, 2`;
}

/** Accumulates the changes to the retention table over a refresh's batches, so that each cell is written once. */
export class RetentionTableChanges {
  private readonly cells = new Map<string, CellDelta>();

  add(cells: readonly CellDelta[]): void {
    for (const cell of cells) {
      const key = `${cell.cohortDay} ${cell.dayOffset ?? ''}`;
      const change = this.cells.get(key) ?? { ...cell, players: 0, uncertain: 0 };
      change.players += cell.players;
      change.uncertain += cell.uncertain;
      this.cells.set(key, change);
    }
  }

  /** Adds the accumulated changes to both tables, and deletes the rows that are left with no players. */
  async apply(db: Db, gameId: number): Promise<void> {
    const changed = JSON.stringify(
      [...this.cells.values()].filter((cell) => cell.players !== 0 || cell.uncertain !== 0),
    );
    await query(
      db,
      sql`WITH changes AS (
            SELECT * FROM json_to_recordset(${changed})
              AS cell ("cohortDay" date, "dayOffset" integer, players integer, uncertain integer)
          ),
          sizes AS (
            INSERT INTO cohort_sizes (game_id, cohort_day, players, uncertain_starts)
            SELECT ${gameId}, "cohortDay", players, uncertain FROM changes WHERE "dayOffset" IS NULL
            ON CONFLICT (game_id, cohort_day) DO UPDATE
            SET players = cohort_sizes.players + excluded.players,
                uncertain_starts = cohort_sizes.uncertain_starts + excluded.uncertain_starts
          )
          INSERT INTO retention_counts (game_id, cohort_day, day_offset, players)
          SELECT ${gameId}, "cohortDay", "dayOffset", players FROM changes WHERE "dayOffset" IS NOT NULL
          ON CONFLICT (game_id, cohort_day, day_offset) DO UPDATE SET players = retention_counts.players + excluded.players`,
    );
    await query(db, sql`DELETE FROM cohort_sizes WHERE game_id = ${gameId} AND players = 0`);
    await query(db, sql`DELETE FROM retention_counts WHERE game_id = ${gameId} AND players = 0`);
  }
}

export async function clearRetentionTable(db: Db, gameId: number): Promise<void> {
  await query(db, sql`DELETE FROM cohort_sizes WHERE game_id = ${gameId}`);
  await query(db, sql`DELETE FROM retention_counts WHERE game_id = ${gameId}`);
}
