import { readFileSync } from 'node:fs';
import { Command } from 'commander';
import { builtFile } from '../built-file.js';
import { examples } from './arguments.js';

/** Each subcommand's line in the help, and a function that imports its code. */
export const COMMANDS: Record<string, { description: string; load: () => Promise<Command> }> = {
  serve: {
    description: 'serve the GraphQL API, the console and GraphiQL, and keep reports up to date',
    load: async () => (await import('./commands/serve.js')).serveCommand(),
  },
  worker: {
    description: 'run background jobs, without serving the API',
    load: async () => (await import('./commands/worker.js')).workerCommand(),
  },
  import: {
    description: "load files or a vendor's export into a game, and list, undo or replace imports",
    load: async () => (await import('./commands/import.js')).importCommand(),
  },
  poll: {
    description: "register players, clubs or clans to poll from Supercell's APIs, and poll all that are due",
    load: async () => (await import('./commands/poll.js')).pollCommand(),
  },
  export: {
    description:
      "write a game's events, battles, players, tables and models as files, skipping unchanged ones",
    load: async () => (await import('./commands/export.js')).exportCommand(),
  },
  retention: {
    description: "print a game's retention by cohort",
    load: async () => (await import('./commands/retention.js')).retentionCommand(),
  },
  levels: {
    description: 'print how players fare at each level, and where they leave',
    load: async () => (await import('./commands/levels.js')).levelsCommand(),
  },
  economy: {
    description: 'print the sources and sinks of each virtual currency',
    load: async () => (await import('./commands/economy.js')).economyCommand(),
  },
  revenue: {
    description: "print a game's purchases, ads and refunds by period",
    load: async () => (await import('./commands/money.js')).revenueCommand(),
  },
  campaigns: {
    description: "print each ad campaign's cost per install, return on spend and day of payback",
    load: async () => (await import('./commands/money.js')).campaignsCommand(),
  },
  forecast: {
    description: "print a forecast of players' retention, active days and revenue",
    load: async () => (await import('./commands/forecast.js')).forecastCommand(),
  },
  players: {
    description: 'write the players who match a filter, such as a behaviour or a saved cohort, as CSV',
    load: async () => (await import('./commands/players.js')).playersCommand(),
  },
  run: {
    description: 'run a job now, such as training a model or refreshing reports',
    load: async () => (await import('./commands/run.js')).runCommand(),
  },
  model: {
    description: 'list, promote, export and import trained models',
    load: async () => (await import('./commands/model.js')).modelCommand(),
  },
  game: {
    description: 'create, list, change and delete games',
    load: async () => (await import('./commands/game.js')).gameCommand(),
  },
  player: {
    description: "export or erase a player's data",
    load: async () => (await import('./commands/player.js')).playerCommand(),
  },
  key: {
    description: 'create, list and revoke API keys',
    load: async () => (await import('./commands/key.js')).keyCommand(),
  },
  simulate: {
    description: 'send seeded, simulated play to the example game server, or straight to Comeback',
    load: async () => (await import('./commands/simulate.js')).simulateCommand(),
  },
  'simulate-clans': {
    description: 'print a CSV of simulated clans, in the layout of the public Clash of Clans table',
    load: async () => (await import('./commands/simulate-clans.js')).simulateClansCommand(),
  },
  backup: {
    description: 'copy the whole database to a new folder, also while a server runs',
    load: async () => (await import('./commands/database.js')).backupCommand(),
  },
  restore: {
    description: 'load a backup into a new database',
    load: async () => (await import('./commands/database.js')).restoreCommand(),
  },
  migrate: {
    description: "bring the database's tables up to date; other commands also do this before they start",
    load: async () => (await import('./commands/database.js')).migrateCommand(),
  },
  'database-url': {
    description: "print the database's address, for psql and BI tools",
    load: async () => (await import('./commands/database.js')).databaseUrlCommand(),
  },
};

/**
 * Builds the `comeback` command, ready to parse `args`. Only the subcommand named in `args` is imported, since importing
 * them all takes most of a second. The others are added as empty commands, so that the help lists them.
 */
export async function createProgram(args: readonly string[]): Promise<Command> {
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

  const wanted = args.find((arg) => Object.hasOwn(COMMANDS, arg));
  for (const [name, { description, load }] of Object.entries(COMMANDS))
    program.addCommand((name === wanted ? await load() : new Command(name)).description(description));
  return program;
}
