import { constants } from 'node:os';
import { readConfig, type Config } from '../config.js';
import { log } from '../log.js';
import { openPool, type Db } from '../store/database.js';
import { locateDatabase } from '../store/locate-database.js';
import { migrate } from '../store/migrate.js';

export interface CommandContext {
  config: Config;
  databaseUrl: string;
  /** Describes the Postgres build that runs the embedded database. It is undefined if `DATABASE_URL` is set. */
  embeddedBuild: string | undefined;
  db: Db;
  /** The names of the migrations that were run just before the command. */
  migrated: string[];
  /**
   * Returns a promise that resolves on Ctrl-C, SIGTERM or SIGHUP. A command that calls this must then end by itself. Any
   * other command is ended as soon as the signal arrives.
   */
  interruption: () => Promise<void>;
}

/**
 * Connects to the database, starting the embedded one if needed, migrates it, and runs a command's `work`. The embedded
 * database is released however the command ends.
 */
export async function withDatabase(work: (context: CommandContext) => Promise<void> | void): Promise<void> {
  const config = readConfig();
  log.level = config.logLevel;
  const starting = locateDatabase(config);

  let notifyCommand: (() => void) | undefined;
  let exiting: Promise<never> | undefined;
  function onSignal(signal: 'SIGINT' | 'SIGTERM' | 'SIGHUP'): void {
    if (notifyCommand) notifyCommand();
    // Stopping the database makes the command's statements fail. The process exits before those errors are reported.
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
      const interruption = (): Promise<void> => new Promise((resolve) => (notifyCommand = resolve));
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
