import { rollUpEvents } from '../store/events/roll-up.js';
import { markDueDaysExpired, deleteExpiredRows } from '../store/expiry/expire.js';
import { refreshSummaries } from '../store/summaries/refresh.js';
import { scaleProgress, type JobHandler } from './job-context.js';

/**
 * The job that deletes the events and battles that are older than the game is set to keep. It first brings the player
 * summaries and the daily rollups up to date, because those outlive the deleted rows.
 */
export const expire: JobHandler = async ({ db, game, progress }) => {
  await refreshSummaries(db, game.id, { onProgress: scaleProgress(progress, 0, 0.1) });
  await rollUpEvents(db, game.id, scaleProgress(progress, 0.1, 0.5));
  const { firstKeptDay } = await markDueDaysExpired(db, game.id);
  const rows = await deleteExpiredRows(db, game.id, () => {
    progress(0.5);
  });
  return { firstKeptDay, rows };
};
