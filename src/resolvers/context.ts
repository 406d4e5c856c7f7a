import type { Principal } from '../access/principal.js';
import type { Tracker } from '../ingest/tracking/tracker.js';
import type { Scheduler } from '../jobs/scheduler.js';
import type { PlayerCache } from '../reports/player-cache.js';
import type { Db } from '../store/database.js';
import type { LookupCache } from '../store/lookup-cache.js';
import { Loaders } from './loaders.js';
import type { SharedLoaders } from './shared-loaders.js';

/** What lasts as long as the server. */
export interface Services {
  db: Db;
  cache: PlayerCache;
  lookups: LookupCache;
  sharedLoaders: SharedLoaders;
  scheduler: Scheduler;
  tracker: Tracker;
}

/** What lasts as long as one request. */
export interface Context extends Services {
  principal: Principal;
  loaders: Loaders;
  /** The values that the request's reports have put in the answer so far. */
  reportValues: number;
}

export function createContext(services: Services, principal: Principal): Context {
  const { db, cache, lookups, sharedLoaders, scheduler, tracker } = services;
  return {
    db,
    cache,
    lookups,
    sharedLoaders,
    scheduler,
    tracker,
    principal,
    loaders: new Loaders(services),
    reportValues: 0,
  };
}
