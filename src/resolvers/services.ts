import type { Config } from '../config.js';
import type { Tracker } from '../ingest/tracking/tracker.js';
import type { Scheduler } from '../jobs/scheduler.js';
import type { Predictions } from '../reports/models/predictions.js';
import type { PlayerCache } from '../reports/player-cache.js';
import type { ColumnarCopy } from '../store/copy/columnar-copy.js';
import type { Db } from '../store/database.js';
import type { LookupCache } from '../store/lookup-cache.js';
import type { SharedLoaders } from './shared-loaders.js';

/** The objects that live as long as the server, and that all requests share. */
export interface Services {
  db: Db;
  copy: ColumnarCopy;
  cache: PlayerCache;
  /** Applies trained predictors to players, clans and given values. */
  predictions: Predictions;
  /** Caches games, API keys, champions and running experiments until Postgres announces a change. */
  lookups: LookupCache;
  sharedLoaders: SharedLoaders;
  scheduler: Scheduler;
  /** Validates and stores the events and player properties that are sent live. */
  tracker: Tracker;
  config: Pick<
    Config,
    'polling' | 'exportRoot' | 'statementTimeoutMs' | 'maxEventNames' | 'maxUnpackedBytes'
  >;
}
