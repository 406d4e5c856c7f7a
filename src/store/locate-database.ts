import type { Config } from '../config.js';
import { attachEmbeddedDatabase, type DatabaseLease } from './embedded/attach.js';

/** Returns the database to use: the one at `DATABASE_URL`, or else the embedded one, which is started if need be. */
export async function locateDatabase(
  config: Pick<Config, 'databaseUrl' | 'dataDir' | 'postgresBin'>,
): Promise<DatabaseLease> {
  if (config.databaseUrl === undefined) return attachEmbeddedDatabase(config.dataDir, config.postgresBin);
  return { url: config.databaseUrl, release: () => Promise.resolve() };
}
