import type { Config } from '../config.js';
import { attachEmbeddedDatabase, type DatabaseLease } from './embedded/attach.js';

export async function locateDatabase(
  config: Pick<Config, 'databaseUrl' | 'dataDir' | 'postgresBin'>,
): Promise<DatabaseLease> {
  if (config.databaseUrl === undefined) return attachEmbeddedDatabase(config.dataDir, config.postgresBin);
  return { url: config.databaseUrl, release: () => Promise.resolve() };
}
