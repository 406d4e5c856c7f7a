import { readFileSync } from 'node:fs';
import { Command } from 'commander';
import { builtFile } from '../built-file.js';
import { examples } from './arguments.js';
import { backupCommand, databaseUrlCommand, migrateCommand, restoreCommand } from './commands/database.js';
import { exportCommand } from './commands/export.js';
import { gameCommand } from './commands/game.js';
import { importCommand } from './commands/import.js';
import { keyCommand } from './commands/key.js';
import { modelCommand } from './commands/model.js';
import { playerCommand } from './commands/player.js';
import { pollCommand } from './commands/poll.js';
import { retentionCommand } from './commands/retention.js';
import { runCommand } from './commands/run.js';
import { serveCommand } from './commands/serve.js';
import { simulateCommand } from './commands/simulate.js';
import { simulateClansCommand } from './commands/simulate-clans.js';
import { workerCommand } from './commands/worker.js';

/** The `comeback` command, with all of its subcommands. */
export function createProgram(): Command {
  const { version } = JSON.parse(readFileSync(builtFile('../package.json'), 'utf8')) as { version: string };

  const program = new Command('comeback')
    .description('A self-hosted GraphQL analytics server for games.')
    .version(version)
    .addHelpText(
      'after',
      examples(
        'serve --demo',
        'import events plays.csv --game mygame',
        'retention --game mygame --cohort-period week',
      ),
    );
  for (const command of [
    serveCommand,
    workerCommand,
    importCommand,
    pollCommand,
    exportCommand,
    retentionCommand,
    runCommand,
    modelCommand,
    gameCommand,
    playerCommand,
    keyCommand,
    simulateCommand,
    simulateClansCommand,
    backupCommand,
    restoreCommand,
    migrateCommand,
    databaseUrlCommand,
  ]) {
    program.addCommand(command());
  }

  return program;
}
