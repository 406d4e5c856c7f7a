import { rollUpEvents } from '../store/events/roll-up.js';
import { refreshSummaries } from '../store/summaries/refresh.js';
import type { JobHandler } from './job-context.js';

/** Brings the materialized tables up to date for the players who have changed. */
export const refresh: JobHandler = async ({ db, game, progress }) => ({
  players: await refreshSummaries(db, game.id, { onProgress: progress }),
});

/** Derives the materialized tables again from every raw row. */
export const rebuild: JobHandler = async ({ db, game, progress }) => ({
  players: await refreshSummaries(db, game.id, { onProgress: progress, rebuild: true }),
});

/** Makes the rollups of the days that have changed. Without it questions are as right, but slower. */
export const rollUp: JobHandler = async ({ db, game, progress }) => ({
  days: await rollUpEvents(db, game.id, progress),
});
