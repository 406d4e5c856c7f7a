import type { PollingConfig } from '../config.js';
import type { PollKind } from '../entities/polling.js';
import { InputError } from '../errors.js';
import { Poller } from '../ingest/polling/poller.js';
import { VISITS } from '../ingest/polling/visits.js';
import { whileLocked } from '../store/locks.js';
import type { JobHandler } from './job-context.js';

/** A server's run ends after this long, so that games take turns. The next is waiting by then. */
const TURN_MS = 120_000;

export interface PollParameters {
  /** Go on until nothing that was due is left. */
  untilDone?: boolean;
}

/** Polls what is due. One run goes at a time, whatever the game and the process, so that one rate limit holds. */
export const poll: JobHandler = ({ db, game, job, config, signal, progress }) =>
  whileLocked(db, ['polling'], signal, () => {
    const maxMs = (job.parameters as PollParameters).untilDone ? Infinity : TURN_MS;
    return new Poller(db, game.id, config.polling, { signal, onProgress: progress, maxMs }).run();
  });

export function requireApiKeys({ apis }: PollingConfig, kinds: Iterable<PollKind>): void {
  for (const kind of kinds) {
    const { key, name, setting } = apis[VISITS[kind].api];
    if (key === '') throw new InputError(`Set ${setting}_KEY to poll the ${name} API.`);
  }
}
