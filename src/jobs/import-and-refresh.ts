import type { Game } from '../entities/game.js';
import { importFiles, type ImportRequest, type ImportSummary } from '../ingest/import-files.js';
import { trimChangeLogs } from '../store/change-log.js';
import type { Db } from '../store/database.js';
import { findGame } from '../store/games.js';
import { refreshSummaries } from '../store/summaries/refresh.js';
import { runJobNow } from './run-job.js';

export interface ImportAndRefreshRequest extends Omit<ImportRequest, 'onProgress' | 'onStored'> {
  onProgress?: (phase: string, fraction: number) => void;
}

/**
 * Imports files and then runs the refresh job, so that the game's reports are up to date. Rows are stored in order of
 * player, so a second connection summarises the first players, while their pages are still cached and the later
 * players are still being written.
 */
export async function importAndRefresh(db: Db, request: ImportAndRefreshRequest): Promise<ImportSummary> {
  if (request.dryRun) return importFiles(db, request);

  let backgroundRefresh: Promise<unknown> | undefined;
  function onStored(game: Game): void {
    // Starts a background refresh unless one is running. A failure stops any more of them, and is ignored: the players
    // stay marked as changed, so the final refresh below either summarises them or reports the error.
    backgroundRefresh ??= refreshSummaries(db, game.id).then(
      () => (backgroundRefresh = undefined),
      () => undefined,
    );
  }
  const summary = await importFiles(db, { ...request, onStored }).finally(() => backgroundRefresh);

  // Refresh even if nothing was new: an earlier import may have died between storing and refreshing.
  const game = await findGame(db, request.game);
  if (game) {
    const onProgress = (fraction: number): void => request.onProgress?.('Refreshing', fraction);
    await runJobNow(db, { gameId: game.id, name: 'refresh' }, { onProgress });
    await trimChangeLogs(db);
  }
  return summary;
}
