import sql from 'sql-template-tag';
import { logNotice } from '../change-log.js';
import { query, type Db } from '../database.js';
import { gameById } from '../games.js';
import { lockGameSettings } from '../locks.js';
import { applyChampions } from '../models/champions.js';
import { publishChanges } from '../snapshots.js';
import { analyseOnGrowth } from '../write/statistics.js';
import { resetKindsOverLimit } from './activity-kinds.js';
import {
  countChanges,
  markAllDaysChanged,
  markAllPlayersChanged,
  takeChanges,
  takeDayChanges,
} from './changes.js';
import { lockSummaries } from './read-state.js';
import { clearRetentionTable, RetentionTableChanges } from './retention-table.js';
import { summarisePlayers } from './summarise-players.js';
import type { SummaryInput } from './summary-query.js';

const PLAYERS_PER_BATCH = 10_000;

export interface RefreshOptions {
  /** Derives everything again from raw rows, trusting nothing that is there. */
  rebuild?: boolean;
  /** Called between batches with the fraction done, from 0 to 1. If it throws, the refresh is rolled back. */
  onProgress?: (fraction: number) => void;
  playersPerBatch?: number;
}

/**
 * Brings a game's player summaries, retention counts and segment labels up to date with its pending changes, in one
 * transaction, and returns how many players it processed. Refreshes of one game run one at a time. Writers and readers
 * never wait for them.
 */
export async function refreshSummaries(
  pool: Db,
  gameId: number,
  options: RefreshOptions = {},
): Promise<number> {
  const { rebuild = false, onProgress, playersPerBatch = PLAYERS_PER_BATCH } = options;

  const done = await pool.transaction('READ COMMITTED', async (db) => {
    const summary = await lockSummaries(db, gameId);
    // This lock keeps the time zone and the battle formats the same from the first batch to the last.
    await lockGameSettings(db, gameId, 'shared');
    const game = await gameById(db, gameId);
    // Each join here is between rows of one whole batch. For a game that Postgres's statistics don't know yet, the planner
    // would expect one row and choose a nested loop, which is quadratic.
    await query(db, sql`SET LOCAL enable_nestloop = off`);
    if (rebuild) {
      await markAllPlayersChanged(db, gameId);
      await clearRetentionTable(db, gameId);
      await resetKindsOverLimit(db, gameId);
      await logNotice(db, gameId, 'restart');
    }

    const version = summary.version + 1;
    const retentionTable = new RetentionTableChanges();
    const marks = await countChanges(db, gameId);
    let nextOrdinal = summary.ordinals;
    let players = 0;

    /** Writes some players' summaries, and returns the ids of those that were written. */
    async function summarise(input: Omit<SummaryInput, 'game'>): Promise<Set<string>> {
      const written = await summarisePlayers(db, {
        ...input,
        game,
        version,
        nextOrdinal,
        isRebuild: rebuild,
      });
      nextOrdinal = written.nextOrdinal;
      retentionTable.add(written.cells);
      return new Set(written.playerIds);
    }

    // Going through the player ids in order ends the refresh even while writers keep adding changes.
    for (let after = '', changesTaken = 0; ;) {
      const {
        playerIds,
        withAdded,
        added,
        marks: taken,
      } = await takeChanges(db, gameId, after, playersPerBatch);
      if (playerIds.length === 0) break;
      // Summaries are updated incrementally where that works. The rest are recomputed from all of the player's rows.
      const updatedIncrementally = await summarise({ playerIds: withAdded, added });
      await summarise({ playerIds: playerIds.filter((id) => !updatedIncrementally.has(id)) });

      after = playerIds.at(-1)!;
      players += playerIds.length;
      changesTaken += taken;
      onProgress?.(Math.min(1, changesTaken / marks));
    }

    await retentionTable.apply(db, gameId);
    if (rebuild) await markAllDaysChanged(db, gameId);
    const daysChanged = await takeDayChanges(db, gameId, version);
    await query(
      db,
      sql`UPDATE game_summaries
          SET version = ${players > 0 || daysChanged ? version : summary.version}, ordinals = ${nextOrdinal}, refreshed_at = now(),
              last_active_day = (SELECT max(cohort_day + day_offset) FROM retention_counts WHERE game_id = ${gameId})
          WHERE game_id = ${gameId}`,
    );
    await query(db, sql`SET LOCAL enable_nestloop TO DEFAULT`);
    await applyChampions(db, game, () => onProgress?.(1));
    if (players > 0) await publishChanges(db, gameId);
    return { players, before: summary.ordinals, after: nextOrdinal };
  });
  await analyseOnGrowth(
    pool,
    ['events', 'battles', 'players', 'player_summaries', 'exposures'],
    done.before,
    done.after,
  );
  return done.players;
}
