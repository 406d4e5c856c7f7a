import { rollUpEvents } from '../store/events/roll-up.js';
import { refreshSummaries } from '../store/summaries/refresh.js';
import type { JobHandler } from './job-context.js';

/** The job that updates the player summaries, retention counts and labels of the players who have changed. */
export const refresh: JobHandler = async ({ db, game, progress }) => ({
  players: await refreshSummaries(db, game.id, { onProgress: progress }),
});

/** The job that recomputes what `refresh` maintains, for every player, from the raw rows. */
export const rebuild: JobHandler = async ({ db, game, progress }) => ({
  players: await refreshSummaries(db, game.id, { onProgress: progress, rebuild: true }),
});

/** The job that updates the event rollups of the days that have changed. Answers are right without it, but slower. */
export const rollUp: JobHandler = async ({ db, game, progress }) => ({
  days: await rollUpEvents(db, game.id, progress),
});
