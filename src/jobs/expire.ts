import { rollUpEvents } from '../store/events/roll-up.js';
import { closeDueDays, deleteExpiredRows } from '../store/expiry/expire.js';
import { refreshSummaries } from '../store/summaries/refresh.js';
import { phase, type JobHandler } from './job-context.js';

/**
 * The job that deletes the events and battles that are older than the game is set to keep. It first brings the player
 * summaries and the daily rollups up to date, because those outlive the deleted rows.
 */
export const expire: JobHandler = async ({ db, game, progress }) => {
  await refreshSummaries(db, game.id, { onProgress: phase(progress, 0, 0.1) });
  await rollUpEvents(db, game.id, phase(progress, 0.1, 0.5));
  const { firstKeptDay } = await closeDueDays(db, game.id);
  const rows = await deleteExpiredRows(db, game.id, () => {
    progress(0.5);
  });
  return { firstKeptDay, rows };
};
