import { setMaxListeners } from 'node:events';
import type { PollingConfig } from '../../config.js';
import { POLL_KINDS, type PollKind, type PollTarget } from '../../entities/polling.js';
import { UnavailableError } from '../../errors.js';
import type { Db } from '../../store/database.js';
import { countDueByKind, dueTargets } from '../../store/polling/targets.js';
import { ApiClient, RequestError } from './api-client.js';
import { storeFailure, storeVisit, type StoredCounts } from './store-visit.js';
import { VISITS } from './visits.js';

/** Concurrency is set high enough to keep up the request rate even if each request takes this long. */
const SLOW_REQUEST_SECONDS = 2;
const MAX_CONCURRENT_VISITS = 500;
/** After this many failures in a row the run stops, since the problem must be the API's and not the targets'. */
const MAX_CONSECUTIVE_FAILURES = 10;

export type PollSummary = StoredCounts & Record<'requests' | 'polled' | 'notFound' | 'failed', number>;

export interface PollOptions {
  signal: AbortSignal;
  onProgress: (progress: number) => void;
  /** After this many milliseconds, the run starts no more visits. */
  maxMs: number;
}

/** Returns the kinds of poll target whose API has a key configured. */
export function pollableKinds({ apis }: PollingConfig): PollKind[] {
  return POLL_KINDS.filter((kind) => apis[VISITS[kind].api].key !== '');
}

/**
 * One poll run for a game. It visits each target (a player, clan, ranking or search in Supercell's APIs) that is due
 * when the run starts, and each new target that those visits discover. A visit fetches a target and stores the result.
 */
export class Poller {
  private readonly summary: PollSummary = {
    ...{ requests: 0, polled: 0, notFound: 0, failed: 0 },
    ...{ battles: 0, profiles: 0, clans: 0, found: 0, gaps: 0, rejected: 0 },
  };
  private readonly startedAt = new Date();
  private readonly visits = new Map<PollTarget, Promise<void>>();
  private readonly stop = new AbortController();
  private readonly signal: AbortSignal;
  private readonly client: ApiClient;
  private consecutiveFailures = 0;

  constructor(
    private readonly db: Db,
    private readonly gameId: number,
    private readonly config: PollingConfig,
    private readonly options: PollOptions,
  ) {
    this.signal = AbortSignal.any([options.signal, this.stop.signal]);
    setMaxListeners(0, this.signal);
    this.client = new ApiClient(config.perSecond, this.signal);
  }

  async run(): Promise<PollSummary> {
    await this.beginVisits().catch((error: unknown) => {
      this.stop.abort(error);
    });
    await Promise.all(this.visits.values());
    this.signal.throwIfAborted();
    return { ...this.summary, requests: this.client.requests };
  }

  /** Starts visits, a limited number at a time, until no target is due, time runs out or the run is aborted. */
  private async beginVisits(): Promise<void> {
    const { db, gameId, startedAt, summary, visits } = this;
    const kinds = pollableKinds(this.config);
    const limit = Math.min(MAX_CONCURRENT_VISITS, this.config.perSecond * SLOW_REQUEST_SECONDS);
    const counts = await countDueByKind(db, gameId, startedAt);
    const due = kinds.reduce((sum, kind) => sum + (counts.get(kind) ?? 0), 0);

    let waiting: PollTarget[] = [];
    while (!this.signal.aborted && Date.now() - startedAt.getTime() < this.options.maxMs) {
      // A visit that ends during the query may leave more to do, which the query doesn't see.
      const except = [...visits.keys()];
      if (waiting.length === 0)
        waiting = await dueTargets(db, gameId, { kinds, by: startedAt, except, limit });
      const target = waiting.shift();
      if (!target && except.length === 0) return;
      if (target) visits.set(target, this.visit(target));
      if (target ? visits.size >= limit : visits.size === except.length) await Promise.race(visits.values());
      this.options.onProgress(
        Math.min(1, (summary.polled + summary.notFound + summary.failed) / (due + summary.found || 1)),
      );
    }
  }

  private async visit(target: PollTarget): Promise<void> {
    const { api, visit } = VISITS[target.kind];
    try {
      const result = await visit((path) => this.client.get(this.config.apis[api], path), target).catch(
        (error: unknown) => this.recordFailure(target, error),
      );
      if (!result) return;
      const stored = await storeVisit(this.db, target, result, this.startedAt);
      for (const name of Object.keys(stored) as (keyof StoredCounts)[]) this.summary[name] += stored[name];
      if (result.cursor === undefined) this.summary.polled++;
      this.consecutiveFailures = 0;
    } catch (error) {
      this.stop.abort(error);
    } finally {
      this.visits.delete(target);
    }
  }

  /** Records a target's failed request. Throws, which stops the run, for any other error or after too many failures. */
  private async recordFailure(target: PollTarget, error: unknown): Promise<undefined> {
    if (!(error instanceof RequestError)) throw error;
    await storeFailure(this.db, target, error);
    this.summary[error.status === 404 ? 'notFound' : 'failed']++;
    if (
      error.status !== 404 &&
      error.status !== 400 &&
      ++this.consecutiveFailures >= MAX_CONSECUTIVE_FAILURES
    )
      throw new UnavailableError(
        `Polling stopped after ${MAX_CONSECUTIVE_FAILURES} faults in a row. ${error.message}`,
      );
    return undefined;
  }
}
