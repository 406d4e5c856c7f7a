import type { Config } from '../config.js';
import { attachEmbeddedDatabase } from './embedded/attach.js';

/** A running Postgres, and the way to say that this process is done with it. */
export interface DatabaseLease {
  url: string;
  /** For the embedded database, its version and where its programs are from. */
  build?: string;
  release(): Promise<void>;
}

export async function locateDatabase(
  config: Pick<Config, 'databaseUrl' | 'dataDir' | 'postgresBin'>,
): Promise<DatabaseLease> {
  if (config.databaseUrl === undefined) return attachEmbeddedDatabase(config.dataDir, config.postgresBin);
  return { url: config.databaseUrl, release: () => Promise.resolve() };
}
