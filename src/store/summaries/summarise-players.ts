import sql, { raw } from 'sql-template-tag';
import { MAX_KINDS } from '../../entities/summaries.js';
import { logRows } from '../change-log.js';
import { queryOne, type Db } from '../database.js';
import { addActivityKinds, type KindKey } from './activity-kinds.js';
import { cellDeltasQuery, type CellDelta } from './retention-table.js';
import { summaryQuery, type SummaryInput } from './summary-query.js';

/** The columns of `player_summaries` whose values `summaryQuery` computes. */
const DERIVED_COLUMNS = `
  start_day start_is_uncertain first_log_was_full preferred_mode active_days open_from changed_from activity open_activity
  sessions open_sessions session_ranges open_session_ranges payments play_totals first_battle`
  .trim()
  .split(/\s+/);

export interface SummaryBatch extends SummaryInput {
  /** The game's version that the written summaries get. */
  version: number;
  /** The first ordinal (a player's dense integer index within the game) that no player has yet. */
  nextOrdinal: number;
  /** Set when the retention table has been cleared, and so no longer counts the old summaries. */
  isRebuild: boolean;
}

export interface SummaryBatchResult {
  /** The players whose summaries were written. */
  playerIds: string[];
  nextOrdinal: number;
  /** The changes to the retention table that the caller has to apply. */
  cells: CellDelta[];
}

/** Computes and writes a batch of player summaries, after adding any activity kinds that they need. */
export async function summarisePlayers(db: Db, batch: SummaryBatch): Promise<SummaryBatchResult> {
  if (batch.playerIds.length === 0) return { playerIds: [], nextOrdinal: batch.nextOrdinal, cells: [] };
  // New activity kinds are rare, so there is no scan for them. An attempt that meets some reports them, and is repeated.
  for (;;) {
    const { newKinds, ...summarised } = await writeSummaries(db, batch);
    if (newKinds === null) return summarised;
    await addActivityKinds(db, batch.game.id, newKinds);
  }
}

/**
 * Writes a batch's summaries in one statement. If some activity kinds have no id yet, it writes nothing and returns them as
 * `newKinds`, the commonest first.
 * - `summarised` computes the new summaries.
 * - `written` upserts them, and gives new players the next ordinals.
 * - `logged` adds the written players who still exist to the change log, which keeps the columnar copy current.
 */
function writeSummaries(
  db: Db,
  batch: SummaryBatch,
): Promise<SummaryBatchResult & { newKinds: KindKey[] | null }> {
  const { game, version, nextOrdinal, isRebuild } = batch;
  const columns = raw(DERIVED_COLUMNS.join());
  // The input of `cellDeltasQuery`. In a rebuild, a NULL old start keeps it from subtracting the old summaries.
  const oldAndNew = sql`(
    SELECT start_day, start_is_uncertain, active_days, old_start_is_uncertain, old_active_days,
           ${isRebuild ? sql`NULL::date` : sql`old_start_day`} AS old_start_day
    FROM summarised
  ) counted`;
  return queryOne(
    db,
    sql`WITH summarised AS MATERIALIZED (${summaryQuery(batch)}),
        written AS (
          INSERT INTO player_summaries (game_id, player_id, ordinal, version, ${columns})
          SELECT ${game.id}, player_id,
                 coalesce(ordinal, ${nextOrdinal}::integer - 1 + count(*) FILTER (WHERE ordinal IS NULL) OVER (ORDER BY player_id)),
                 ${version}, ${columns}
          FROM summarised WHERE NOT EXISTS (SELECT FROM summarised WHERE new_kinds IS NOT NULL)
          ON CONFLICT (game_id, player_id) DO UPDATE
          SET version = excluded.version, ${raw(DERIVED_COLUMNS.map((column) => `${column} = excluded.${column}`).join())}
          RETURNING player_id, ordinal
        ),
        logged AS (${logRows(game.id, 'summaries', sql`(SELECT player_id FROM written INTERSECT SELECT player_id FROM summarised WHERE is_player) players`)})
        SELECT coalesce(json_agg(player_id), '[]') AS "playerIds", greatest(max(ordinal) + 1, ${nextOrdinal}) AS "nextOrdinal",
               (SELECT coalesce(json_agg(cell), '[]') FROM (${cellDeltasQuery(oldAndNew)}) cell) AS cells,
               (SELECT jsonb_agg(kind ORDER BY uses DESC, kind) FROM (
                  SELECT kind, count(*) AS uses FROM summarised, jsonb_array_elements(new_kinds) kind
                  GROUP BY kind ORDER BY uses DESC, kind LIMIT ${MAX_KINDS.perGame}
                ) commonest) AS "newKinds"
        FROM written`,
  );
}
