import { Command } from 'commander';
import { examples } from '../arguments.js';
import { print, printNote } from '../output.js';
import { withDatabase } from '../with-database.js';

export function migrateCommand(): Command {
  return new Command('migrate')
    .description("bring the database's tables up to date, as every command does first")
    .addHelpText('after', examples('migrate'))
    .action(() =>
      withDatabase(({ migrated }) => {
        print(migrated.length > 0 ? `Ran ${migrated.join(', ')}.` : 'The database is up to date.');
      }),
    );
}

export function databaseUrlCommand(): Command {
  return new Command('database-url')
    .description("print the database's address, for psql and BI tools")
    .addHelpText('after', examples('database-url | xargs -o psql'))
    .action(() =>
      withDatabase(({ config, databaseUrl }) => {
        print(databaseUrl);
        if (!config.databaseUrl) printNote('The embedded database answers there while comeback serve runs.');
      }),
    );
}
