import { Command } from 'commander';
import { backUp, restore } from '../../jobs/backup.js';
import type { BackupContents } from '../../store/backup.js';
import { migrateToCluster } from '../../store/migrate.js';
import { examples } from '../arguments.js';
import { formatCount, print, printNote } from '../output.js';
import { withDatabase } from '../with-database.js';

export function migrateCommand(): Command {
  return new Command('migrate')
    .option('--distribute', 'spread players and clans over the workers of a Citus cluster')
    .addHelpText('after', examples('migrate', 'migrate --distribute'))
    .action((options: { distribute?: true }) =>
      withDatabase(async ({ db, migrated }) => {
        print(migrated.length > 0 ? `Ran ${migrated.join(', ')}.` : 'The database is up to date.');
        if (!options.distribute) return;
        const tables = await migrateToCluster(db);
        print(tables.length > 0 ? `Distributed ${tables.join(', ')}.` : 'It is already distributed.');
      }),
    );
}

export function databaseUrlCommand(): Command {
  return new Command('database-url')
    .addHelpText('after', examples('database-url | xargs -o psql'))
    .action(() =>
      withDatabase(({ databaseUrl, embeddedBuild }) => {
        print(databaseUrl);
        if (embeddedBuild)
          printNote(`The embedded database answers there while comeback serve runs. It is ${embeddedBuild}.`);
      }),
    );
}

export function backupCommand(): Command {
  return new Command('backup')
    .argument('<folder>', 'the new folder to write the backup to')
    .addHelpText('after', examples('backup backups/$(date +%F)'))
    .action((folder: string) =>
      withDatabase(async ({ db }) => {
        print(`Saved ${formatTotalRows(await backUp(db, folder))} rows in ${folder}.`);
      }),
    );
}

export function restoreCommand(): Command {
  return new Command('restore')
    .argument('<folder>', 'a folder that comeback backup wrote')
    .addHelpText('after', examples('restore backups/2026-01-31'))
    .action((folder: string) =>
      withDatabase(async ({ db }) => {
        print(`Restored ${formatTotalRows(await restore(db, folder))} rows.`);
      }),
    );
}

function formatTotalRows({ tables }: BackupContents): string {
  return formatCount(tables.reduce((sum, { rows }) => sum + rows, 0));
}
