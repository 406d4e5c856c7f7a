import type { Game } from '../entities/game.js';
import { importFiles, type ImportRequest, type ImportSummary } from '../ingest/import-files.js';
import { trimChangeLogs } from '../store/change-log.js';
import type { Db } from '../store/database.js';
import { findGame } from '../store/games.js';
import { refreshSummaries } from '../store/summaries/refresh.js';
import { runJobNow } from './run-job.js';

export interface ImportAndRefreshRequest extends Omit<ImportRequest, 'onProgress' | 'onStored'> {
  onProgress?: (phase: string, share: number) => void;
}

/**
 * Imports files and ends with the game's reports up to date. Rows are stored in order of player, so a second
 * connection summarises the first players, from warm pages, while the later ones are still being written.
 */
export async function importAndRefresh(db: Db, request: ImportAndRefreshRequest): Promise<ImportSummary> {
  if (request.dryRun) return importFiles(db, request);

  let following: Promise<unknown> | undefined;
  function onStored(game: Game): void {
    // What fails here is still marked as changed, and the last refresh does it or reports why it can't.
    following ??= refreshSummaries(db, game.id).then(
      () => (following = undefined),
      () => undefined,
    );
  }
  const summary = await importFiles(db, { ...request, onStored }).finally(() => following);

  // Also when nothing was new: an earlier import may have died between storing and refreshing.
  const game = await findGame(db, request.game);
  if (game) {
    const onProgress = (share: number): void => request.onProgress?.('Refreshing', share);
    await runJobNow(db, { gameId: game.id, name: 'refresh' }, { onProgress });
    await trimChangeLogs(db);
  }
  return summary;
}
