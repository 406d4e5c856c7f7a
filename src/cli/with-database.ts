import { constants } from 'node:os';
import { readConfig, type Config } from '../config.js';
import { log } from '../log.js';
import { openPool, type Db } from '../store/database.js';
import { locateDatabase } from '../store/locate-database.js';
import { migrate } from '../store/migrate.js';

export interface CommandContext {
  config: Config;
  databaseUrl: string;
  /** Which build of Postgres runs the embedded database. Undefined with `DATABASE_URL`. */
  embeddedBuild: string | undefined;
  db: Db;
  /** The migrations that had to be run first. */
  migrated: string[];
  /** Resolves at Ctrl-C or SIGTERM. A command that waits on it ends itself; any other is ended there and then. */
  interruption: () => Promise<void>;
}

/** Runs a command against a migrated database, and lets go of the embedded one however the command ends. */
export async function withDatabase(work: (context: CommandContext) => Promise<void> | void): Promise<void> {
  const config = readConfig();
  log.level = config.logLevel;
  const starting = locateDatabase(config);

  let drain: (() => void) | undefined;
  let exiting: Promise<never> | undefined;
  function onSignal(signal: 'SIGINT' | 'SIGTERM' | 'SIGHUP'): void {
    if (drain) drain();
    // Stopping the database fails the command's statements, which is not worth reporting.
    else exiting ??= starting.then((lease) => lease.release()).then(exit, exit);

    function exit(): never {
      process.exit(128 + constants.signals[signal]);
    }
  }
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) process.on(signal, onSignal);

  const lease = await starting;
  try {
    const source = await openPool(lease.url);
    try {
      const interruption = (): Promise<void> => new Promise((resolve) => (drain = resolve));
      await work({
        config,
        databaseUrl: lease.url,
        embeddedBuild: lease.build,
        db: source.manager,
        migrated: await migrate(source),
        interruption,
      });
    } finally {
      await source.destroy();
    }
  } finally {
    await (exiting ?? lease.release());
  }
}
