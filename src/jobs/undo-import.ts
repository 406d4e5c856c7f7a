import type { Game } from '../entities/game.js';
import type { Import } from '../entities/import.js';
import type { Db } from '../store/database.js';
import { expiredMessage } from '../store/expiry/require-raw-rows.js';
import { gameById } from '../store/games.js';
import { requireImport } from '../store/imports/records.js';
import {
  deleteImportedRows,
  laterOverlappingImports,
  markUndone,
  type DeletedCounts,
} from '../store/imports/undo.js';
import { deleteUnusedKinds } from '../store/summaries/activity-kinds.js';
import { lockSummaries } from '../store/summaries/read-state.js';
import { refreshSummaries } from '../store/summaries/refresh.js';

/** The result of an undo: what it deleted, and what it could not take back. */
export interface UndoSummary extends DeletedCounts {
  id: number;
  /** A sentence for each change of the import's that stays. */
  kept: string[];
}

export interface UndoOptions {
  /** Skips the refresh. The caller runs the undo in a transaction, and rolls that back. */
  dryRun?: boolean;
  /** Stops the wait for running imports. */
  signal?: AbortSignal;
  onProgress?: (phase: string, fraction: number) => void;
}

/**
 * Takes out the rows that an import added, and refreshes the game's reports. Running it again finishes a killed undo, and is
 * otherwise harmless.
 */
export async function undoImport(
  db: Db,
  id: number,
  { dryRun, signal, onProgress }: UndoOptions = {},
): Promise<UndoSummary> {
  const deleted = await deleteImportedRows(db, id, {
    dryRun,
    signal,
    onProgress: (fraction) => onProgress?.('Undoing', fraction),
  });
  const undone = await requireImport(db, id);
  const { gameId } = undone;
  if (!dryRun) {
    await refreshSummaries(db, gameId, { onProgress: (fraction) => onProgress?.('Refreshing', fraction) });
    // The import's event names no longer count towards the game's limit.
    await db.transaction(async (transaction) => {
      await deleteUnusedKinds(transaction, gameId, (await lockSummaries(transaction, gameId)).ordinals);
    });
  }
  await markUndone(db, id);
  return { id, ...deleted, kept: await whatStays(db, await gameById(db, gameId), undone) };
}

/** Describes each change of an import's that its undo has left. A killed import may not have counted its merges. */
async function whatStays(db: Db, game: Game, undone: Import): Promise<string[]> {
  const { kind, counts, earliest, finishedAt, effects } = undone;
  // A later import of spend takes over the days that it repeated.
  const overlapping = kind === 'spend' ? [] : await laterOverlappingImports(db, undone);
  return [
    effects.merges && `Devices that it merged into accounts stay merged: ${effects.merges}.`,
    !effects.merges &&
      !finishedAt &&
      effects.profiles &&
      kind === 'events' &&
      'Any devices that it merged into accounts stay merged.',
    effects.profiles &&
      'Players whom the game also has from elsewhere keep the properties, names and install times that it gave them. comeback import players overwrites those.',
    effects.hasExposures && 'An exposure that the game already had keeps any earlier time that it gave.',
    kind === 'clans' && 'The clans that it added or changed stay as they are.',
    effects.revenueSettings &&
      game.revenueSettings.length > 0 &&
      'The game keeps its revenue setting. comeback game update changes it.',
    counts.duplicates > 0 &&
      `Rows that it counted as duplicates are not its own, and are left alone: ${counts.duplicates}.`,
    earliest &&
      game.expiredBefore &&
      earliest < game.expiredBefore &&
      `${expiredMessage(game)}, so what it added to those days stays in their totals.`,
    overlapping.length > 0 &&
      `Later imports left out rows that were already stored, and those may now be gone. To restore them, load the files of these imports again: ${overlapping.join(', ')}.`,
  ].filter((sentence) => typeof sentence === 'string');
}
