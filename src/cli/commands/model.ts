import { readFile } from 'node:fs/promises';
import { Command } from 'commander';
import type { Game } from '../../entities/game.js';
import type { Model } from '../../entities/model.js';
import { InputError, messageOf } from '../../errors.js';
import { importRequest } from '../../jobs/models/import.js';
import { exportModel } from '../../jobs/models/model-file.js';
import { requireGame } from '../../store/games.js';
import { promoteModel, rollBackModel } from '../../store/models/champions.js';
import { pageModels, requireModel } from '../../store/models/registry.js';
import { MAX_PAGE_SIZE } from '../../store/paging.js';
import { examples, gameOption, wholeNumber } from '../arguments.js';
import { formatTable, print, printJson } from '../output.js';
import { printModel, printNewModel } from '../print-model.js';
import { withDatabase, type CommandContext } from '../with-database.js';

export function modelCommand(): Command {
  const model = new Command('model').addHelpText(
    'after',
    examples('model list --game mygame', 'model rollback default --game mygame'),
  );

  /** Adds a subcommand with a --game option. Its action receives that game, and the `Command` to read arguments from. */
  function addSubcommand(
    usage: string,
    description: string,
    action: (context: CommandContext, game: Game, command: Command) => Promise<void>,
  ): Command {
    const command = model.command(usage).description(description).addOption(gameOption());
    return command.action(() =>
      withDatabase(async (context) =>
        action(context, await requireGame(context.db, command.opts<{ game: string }>().game), command),
      ),
    );
  }
  /** Adds a subcommand that acts on one version of a model: the version given, or else the champion (the one served). */
  function addVersionSubcommand(
    usage: string,
    description: string,
    action: (context: CommandContext, version: Model) => Promise<void>,
  ): void {
    addSubcommand(usage, description, async (context, game, { args: [name = '', version] }) =>
      action(
        context,
        await requireModel(
          context.db,
          { gameId: game.id, name },
          version === undefined ? undefined : wholeNumber(version),
        ),
      ),
    );
  }

  addSubcommand(
    'list',
    `list the latest ${MAX_PAGE_SIZE} versions of a game's models`,
    async ({ db }, game) => {
      const { nodes } = await pageModels(db, game.id, {}, { first: MAX_PAGE_SIZE });
      const rows = nodes.map(({ name, version, isChampion, createdAt, features }) => [
        ...[name, `${version}${isChampion ? ' (champion)' : ''}`],
        ...[createdAt.toISOString(), features.map((feature) => feature.name).join(', ')],
      ]);
      print(formatTable([['Name', 'Version', 'Trained', 'Features'], ...rows], Infinity));
    },
  );

  addVersionSubcommand(
    'show <name> [version]',
    "describe a model's champion (the version that is served), or another version",
    ({ db }, version) => printModel(db, version),
  );

  addVersionSubcommand(
    'promote <name> <version>',
    'make a version of a model the champion (the version that is served)',
    async ({ db }, version) => {
      printChampion(await promoteModel(db, version));
    },
  );

  addVersionSubcommand(
    'rollback <name>',
    "serve a model's previous champion again",
    async ({ db }, champion) => {
      printChampion(await rollBackModel(db, champion));
    },
  );

  addVersionSubcommand(
    'export <name> [version]',
    "print a model's champion (the version that is served), or another version, as JSON",
    async ({ db }, version) => {
      printJson(await exportModel(db, version));
    },
  );

  addSubcommand(
    'import <file>',
    "add a model from a file that model export wrote; a segmentation also labels the game's players",
    async (context, game, command) => {
      const request = importRequest(game, await readJson(command.args[0]!), command.opts());
      await printNewModel(context, request);
    },
  )
    .option('--name <name>', 'the name to give the model (default: the name in the file)')
    .option(
      '--promote',
      'make the imported version the champion (the version that is served), even if the model has one',
    );

  return model;
}

function printChampion({ kind, name, version }: Model): void {
  print(`Version ${version} of ${name} is the champion.`);
  if (kind === 'PROPENSITY')
    print('Its scores are served once a server, or `comeback run score-propensity`, has made them.');
}

async function readJson(path: string): Promise<unknown> {
  try {
    const bytes = await readFile(path);
    // PowerShell writes a redirected export in UTF-16.
    return JSON.parse(new TextDecoder(bytes[0] === 0xff ? 'utf-16le' : 'utf-8').decode(bytes));
  } catch (cause) {
    throw new InputError(`Can't read a model from ${path}: ${messageOf(cause)}.`, { cause });
  }
}
