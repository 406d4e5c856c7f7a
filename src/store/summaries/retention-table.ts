import sql from 'sql-template-tag';
import { query, type Db } from '../database.js';
import { inBatch, type SummaryBatch } from './summarise-players.js';

interface Cell {
  cohortDay: string;
  /** Null for the cohort's size. */
  dayOffset: number | null;
  players: number;
  uncertain: number;
}

/**
 * Keeps `cohort_sizes` and `retention_counts` current by difference: a changed player's old summary is taken
 * out and the new one put in. The differences are gathered here, so a refresh writes each cell once.
 */
export class RetentionTableChanges {
  private readonly cells = new Map<string, Cell>();

  /** Counts the batch's summaries as they now stand, once (`1`) or in reverse (`-1`). */
  async count(db: Db, batch: Pick<SummaryBatch, 'game' | 'playerIds'>, sign: 1 | -1): Promise<void> {
    const cells = await query<Cell>(
      db,
      sql`SELECT start_day AS "cohortDay", day - start_day AS "dayOffset", count(*) AS players,
                 count(*) FILTER (WHERE start_is_uncertain AND day IS NULL) AS uncertain
          FROM (
            SELECT start_day, start_is_uncertain, unnest(array_append(active_days, NULL)) AS day
            FROM player_summaries s WHERE ${inBatch(sql`s`, batch)} AND start_day IS NOT NULL
          ) days
          GROUP BY 1, 2`,
    );
    for (const cell of cells) {
      const key = `${cell.cohortDay} ${cell.dayOffset ?? ''}`;
      const change = this.cells.get(key) ?? { ...cell, players: 0, uncertain: 0 };
      change.players += sign * cell.players;
      change.uncertain += sign * cell.uncertain;
      this.cells.set(key, change);
    }
  }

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
