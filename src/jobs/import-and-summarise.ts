import type { Game } from '../entities/game.js';
import { importFiles, type ImportSummary } from '../ingest/import-files.js';
import type { ImportRequest } from '../ingest/import-request.js';
import type { Db } from '../store/database.js';
import { refreshSummaries } from '../store/summaries/refresh.js';

/**
 * Imports files. Rows are stored in order of player, so a second connection summarises the first players, while their pages
 * are still cached and the later players are still being written. The caller's refresh then summarises the rest.
 */
export function importAndSummarise(db: Db, request: ImportRequest): Promise<ImportSummary> {
  let backgroundRefresh: Promise<unknown> | undefined;
  function onStored(game: Game): void {
    // Starts a background refresh unless one is running. A failure stops any more of them, and is ignored: the players
    // stay marked as changed, so the caller's refresh either summarises them or reports the error.
    backgroundRefresh ??= refreshSummaries(db, game.id).then(
      () => (backgroundRefresh = undefined),
      () => undefined,
    );
  }
  return importFiles(db, { ...request, onStored }).finally(() => backgroundRefresh);
}
