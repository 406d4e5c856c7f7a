import type { PollingConfig } from '../config.js';
import type { PollKind } from '../entities/polling.js';
import { InputError } from '../errors.js';
import { Poller } from '../ingest/polling/poller.js';
import { VISITS } from '../ingest/polling/visits.js';
import { whileLocked } from '../store/locks.js';
import type { JobHandler } from './job-context.js';

/** A poll job stops after this long, so that other games get to poll. The game's next job is queued by then. */
const MAX_RUN_MS = 120_000;

export interface PollParameters {
  /** If true, the job has no time limit, and runs until everything that was due has been polled. */
  untilDone?: boolean;
}

/**
 * The job that fetches the game's due polling targets from the game APIs. Only one runs at a time, across all games and
 * processes, so that they stay within one rate limit.
 */
export const poll: JobHandler = ({ db, game, job, config, signal, progress }) =>
  whileLocked(db, ['polling'], signal, () => {
    const maxMs = (job.parameters as PollParameters).untilDone ? Infinity : MAX_RUN_MS;
    return new Poller(db, game.id, config.polling, { signal, onProgress: progress, maxMs }).run();
  });

/** Throws unless a key is configured for each API that these kinds of poll call. */
export function requireApiKeys({ apis }: PollingConfig, kinds: Iterable<PollKind>): void {
  for (const kind of kinds) {
    const { key, name, setting } = apis[VISITS[kind].api];
    if (key === '') throw new InputError(`Set ${setting}_KEY to poll the ${name} API.`);
  }
}
