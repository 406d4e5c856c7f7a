import type { Config } from '../config.js';
import type { Tracker } from '../ingest/tracking/tracker.js';
import type { Scheduler } from '../jobs/scheduler.js';
import type { Predictions } from '../reports/models/predictions.js';
import type { PlayerCache } from '../reports/player-cache.js';
import type { ColumnarCopy } from '../store/copy/columnar-copy.js';
import type { Db } from '../store/database.js';
import type { LookupCache } from '../store/lookup-cache.js';
import type { SharedLoaders } from './shared-loaders.js';

/** What lasts as long as the server. */
export interface Services {
  db: Db;
  copy: ColumnarCopy;
  cache: PlayerCache;
  predictions: Predictions;
  lookups: LookupCache;
  sharedLoaders: SharedLoaders;
  scheduler: Scheduler;
  tracker: Tracker;
  config: Pick<Config, 'polling' | 'exportRoot' | 'statementTimeoutMs'>;
}
